"""`Recognizer`: four stages joined into a Keras model that owns its config and charset."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from keras_str.system.backend import tensorflow

tensorflow()

import keras
import tensorflow as tf

from keras_str.config import ModelConfig, load_config
from keras_str.config.locating import MODEL_FORMAT_VERSION
from keras_str.config.model import STAGES
from keras_str.errors import ConfigError, ModelError
from keras_str.images.decoding import ImageSource
from keras_str.images.fitting import prepare
from keras_str.layers import make_stage
from keras_str.layers.decoders.base import attention_centres
from keras_str.layers.rectifiers.sampler import sample_bilinear
from keras_str.layers.replicas import never_empty, sum_over_replicas
from keras_str.layers.stage import Stage, Tensors, register, using_policy
from keras_str.model.labels import LabelRule
from keras_str.model.objective import HigherIsBetter, clip_across_replicas, words_match
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset


@register
class Recognizer(keras.Model):
    """Reads words: image → rectifier → encoder → sequence model → decoder.

    Input: `(batch, height, width, channels)` pixels from 0 to 255, of the size in `config.input`.

    Output: a dict, which `decode` turns into strings.
        tokens: `(batch, steps)`, the class that each step emits, or 0.
        scores: `(batch, steps)`, the probability of each step's choice.
        confidence: `(batch,)`, the probability of the whole reading.
        logits: `(batch, steps, classes)`.
        positions: `(batch, steps, 2)`, where each step looked: (x, y) as fractions of the input.

    It brings its own loss and metrics, so `compile` needs only an optimiser. Targets come from
    `keras_str.load_dataset`, or from `encode` for images that are already in memory.
    """

    def __init__(self, config: ModelConfig | Mapping[str, Any], **kwargs: Any) -> None:
        super().__init__(**{"name": "recognizer", **kwargs})
        self.autocast = False
        self.config = ModelConfig.parse(config, "the model's config")
        self.charset = Charset(self.config.charset)
        self.skip_rectifier = False
        self.supports_jit = False  # XLA has no CTC kernel, and would recompile for every length
        with using_policy(self.dtype_policy):
            self.rectifier = make_stage(self.config.rectifier, name="rectifier")
            self.encoder = make_stage(self.config.encoder, name="encoder")
            self.sequence = make_stage(self.config.sequence, name="sequence")
            self.decoder = make_stage(
                self.config.decoder,
                num_characters=len(self.charset),
                max_length=self.config.max_length,
                name="decoder",
            )
        self.loss_tracker = keras.metrics.Mean(name="loss")
        self.accuracy_tracker = keras.metrics.Mean(name="accuracy")
        self.build((None, *self.config.input.shape))

    @property
    def stages(self) -> dict[str, Stage]:
        return {name: getattr(self, name) for name in STAGES if getattr(self, name) is not None}

    @property
    def metrics(self) -> list[keras.metrics.Metric]:
        return [self.loss_tracker, HigherIsBetter(self.accuracy_tracker)]

    def build(self, input_shape: Any = None) -> None:
        if self.built:
            return
        x = keras.KerasTensor((None, *self.config.input.shape))
        for name, stage in self.stages.items():
            if name == "decoder":
                is_ctc = self.config.decoder.name == "ctc"
                self.label_rule = LabelRule(self.config, x.shape[-2] if is_ctc else None)
            stage.build(x.shape)
            x = x if name == "decoder" else stage(x)

    def call(self, images: tf.Tensor, training: bool = False) -> Tensors:
        results = self.run_stages(images, training=training)
        decoded, calibration = results["decoder"], self.config.calibration
        positions = attention_centres(decoded["attention"])
        if "rectifier" in results:
            positions = sample_bilinear(results["rectifier"]["grid"], positions[:, :, None])[
                :, :, 0
            ]
        return {
            "tokens": decoded["tokens"],
            "scores": calibration.character.apply(decoded["scores"], keras.ops),
            "confidence": calibration.word.apply(decoded["confidence"], keras.ops),
            "logits": decoded["output"],
            "positions": positions,
        }

    def run_stages(
        self, images: tf.Tensor, labels: tf.Tensor | None = None, training: bool = False
    ) -> dict[str, Tensors]:
        """Each stage's output and details, by the stage's name."""
        x, results = self.normalise(images), {}
        for name, stage in self.stages.items():
            if name == "rectifier" and self.skip_rectifier:
                x = tf.image.resize(x, getattr(stage, "grid_size", x.shape[1:3]))
                continue
            known = {"labels": labels} if name == "decoder" else {}
            results[name] = stage(x, training=training, return_details=True, **known)
            x = results[name]["output"]
        return results

    def normalise(self, images: tf.Tensor) -> tf.Tensor:
        rule = self.config.input
        if not tf.TensorShape((None, *rule.shape)).is_compatible_with(images.shape):
            raise ValueError(
                f"expected images of shape (batch, {rule.height}, {rule.width}, {rule.channels}); "
                f"received {tuple(images.shape)}. `model.prepare(images)` resizes them."
            )
        pixels = tf.cast(images, tf.float32) / 127.5 - 1
        pixels.set_shape((None, *rule.shape))
        if rule.normalise == "symmetric":
            return pixels
        centred = pixels - tf.reduce_mean(pixels, axis=(1, 2, 3), keepdims=True)
        variance = tf.reduce_mean(centred * centred, axis=(1, 2, 3), keepdims=True)
        return centred * tf.math.rsqrt(variance + 1e-3)  # the floor keeps blank images blank

    def prepare(self, images: Iterable[ImageSource]) -> np.ndarray:
        """Paths, bytes, PIL images or arrays of any size, as one batch of input."""
        return np.stack([prepare(image, self.config.input) for image in images])

    def encode(self, texts: Iterable[str]) -> np.ndarray:
        """`(batch, max_length)` targets for `fit`."""
        rows = []
        for text in texts:
            classes = self.charset.encode(text)
            if problem := self.label_rule.problem(self.charset.decode(classes)):
                raise ValueError(f"cannot learn labels {problem}: {text!r}")
            rows.append(classes + [0] * (self.config.max_length - len(classes)))
        return np.array(rows, np.int32)

    def decode(self, outputs: Mapping[str, Any]) -> list[str]:
        return [self.charset.decode(row) for row in np.asarray(outputs["tokens"]).tolist()]

    def train_step(self, data: Any) -> dict[str, tf.Tensor]:
        with never_empty(_unpack(data)) as (images, targets, counted), tf.GradientTape() as tape:
            losses, tokens = self._score(images, targets, training=True)
            # Dividing by the whole batch makes the replicas' summed gradients equal one device's.
            loss = tf.reduce_sum(losses) / sum_over_replicas(tf.reduce_sum(counted))
            if self.losses:
                loss += tf.nn.scale_regularization_loss(tf.add_n(self.losses))
            scaled_loss = self.optimizer.scale_loss(loss)
        variables = self.trainable_weights
        pairs = zip(tape.gradient(scaled_loss, variables), variables, strict=True)
        gradients, variables = zip(*((g, v) for g, v in pairs if g is not None), strict=True)
        self.optimizer.apply(clip_across_replicas(gradients, self.optimizer), variables)
        return self._report(losses, tokens, targets, counted)

    def test_step(self, data: Any) -> dict[str, tf.Tensor]:
        with never_empty(_unpack(data)) as (images, targets, counted):
            losses, _ = self._score(images, targets, training=False)
            return self._report(losses, self(images)["tokens"], targets, counted)

    def predict_step(self, data: Any) -> Tensors:
        images, _, _ = keras.utils.unpack_x_y_sample_weight(data)
        with never_empty(images) as batch:
            return {name: rows[: tf.shape(images)[0]] for name, rows in self(batch).items()}

    def _score(
        self, images: tf.Tensor, targets: Tensors, training: bool
    ) -> tuple[tf.Tensor, tf.Tensor]:
        results = self.run_stages(images, targets["label"], training)
        step = self.optimizer.iterations if getattr(self, "optimizer", None) else 0
        terms: Tensors = {}
        for name, details in results.items():
            terms |= self.stages[name].sample_losses(details, targets, step)
        return tf.add_n(list(terms.values())) * targets["weight"], results["decoder"]["tokens"]

    def _report(
        self, losses: tf.Tensor, tokens: tf.Tensor, targets: Tensors, counted: tf.Tensor
    ) -> dict[str, tf.Tensor]:
        self.loss_tracker.update_state(losses, counted)
        self.accuracy_tracker.update_state(words_match(tokens, targets["label"]), counted)
        return self.get_metrics_result()

    def get_config(self) -> dict[str, Any]:
        config = self.config.model_dump(mode="json")
        return {"format_version": MODEL_FORMAT_VERSION, "config": config, "name": self.name}

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> "Recognizer":
        if config["format_version"] > MODEL_FORMAT_VERSION:
            raise ModelError(f"model format {config['format_version']} needs a newer keras-str")
        return cls(config["config"], name=config["name"])


def build_model(preset: StrPath = "default", **overrides: Any) -> Recognizer:
    """An untrained model from a preset's name or a YAML file.

    Overrides are keys of the model's config: `build_model("crnn", charset="0123456789")`.
    """
    return Recognizer(load_config(preset, {"model": overrides}).model)


def _unpack(data: Any) -> tuple[tf.Tensor, Tensors, tf.Tensor]:
    """The images, their targets, and a 1 for each, which padding will not have."""
    images, targets, weights = keras.utils.unpack_x_y_sample_weight(data)
    if targets is None:
        raise ConfigError("training needs labels: use `keras_str.load_dataset` or `model.encode`")
    targets = dict(targets) if isinstance(targets, Mapping) else {"label": targets}
    targets["label"] = tf.cast(targets["label"], tf.int32)
    counted = tf.ones(tf.shape(images)[:1])
    targets["weight"] = counted if weights is None else tf.cast(weights, tf.float32)
    return images, targets, counted
