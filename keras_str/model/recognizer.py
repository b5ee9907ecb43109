"""`Recognizer`: four stages joined into a Keras model that owns its config and charset."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from keras_str.system.backend import tensorflow

tensorflow()

import keras
import tensorflow as tf

from keras_str.config import ModelConfig, load_config
from keras_str.config.model import STAGES
from keras_str.errors import ConfigError
from keras_str.images.decoding import ImageSource, open_image
from keras_str.images.fitting import LINE_STEP, fit_line, prepare
from keras_str.layers import make_stage
from keras_str.layers.convolutions import BatchNorm
from keras_str.layers.decoders.base import attention_centres
from keras_str.layers.decoders.ctc import greedy_tokens
from keras_str.layers.early_exit import EarlyExit, by_character, exit_or_finish
from keras_str.layers.rectifiers.sampler import sample_bilinear
from keras_str.layers.stage import Stage, Tensors, as_columns, inner_layers, register, using_policy
from keras_str.layers.xla import is_compiling, resize_bilinear
from keras_str.model.labels import LabelRule
from keras_str.model.line_look import LineHead, line_losses, line_outputs
from keras_str.model.network import Network
from keras_str.model.objective import words_match
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset


@register
class Recognizer(Network):
    """Reads words: image → rectifier → encoder → sequence model → decoder.

    Input: `(batch, height, width, channels)` pixels from 0 to 255, of the size in `config.input`.

    Output: a dict, which `decode` turns into strings.
        tokens: `(batch, steps)`, the class that each step emits, or 0.
        scores: `(batch, steps)`, the probability of each step's choice.
        confidence: `(batch,)`, the probability of the whole reading.
        logits: `(batch, steps, classes)`.
        positions: `(batch, steps, 2)`, where each step looked: (x, y) as fractions of the input.

    That is the word look. With `config.line`, `read_lines` is a second, through the same weights.
    With `config.early_exit`, a call reads easy words from the encoder's first blocks alone.

    It brings its own loss and metrics, so `compile` needs only an optimiser. Targets come from
    `keras_str.load_dataset`, or from `encode` for images that are already in memory.
    """

    def __init__(self, config: ModelConfig | Mapping[str, Any], **kwargs: Any) -> None:
        super().__init__(**{"name": "recognizer", **kwargs})
        self.config: ModelConfig = ModelConfig.parse(config, "the model's config")
        self.charset = Charset(self.config.charset)
        self.skip_rectifier = False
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
        self.line_head: LineHead | None = None
        self.early_exit: EarlyExit | None = None
        self._add_trackers()
        self.build((None, *self.config.input.shape))

    @property
    def stages(self) -> dict[str, Stage]:
        return {name: getattr(self, name) for name in STAGES if getattr(self, name) is not None}

    @property
    def parts(self) -> dict[str, Stage]:
        """The stages, and the early exit beside them."""
        return self.stages | ({} if self.early_exit is None else {"early_exit": self.early_exit})

    def build(self, input_shape: Any = None) -> None:
        if self.built:
            return
        x = keras.KerasTensor((None, *self.config.input.shape))
        for name, stage in self.stages.items():
            if name == "decoder":
                is_ctc = self.config.decoder.name == "ctc"
                self.label_rule = LabelRule(self.config, x.shape[-2] if is_ctc else None)
            stage.build(x.shape)
            if name == "encoder" and self.config.early_exit:
                options = self.config.early_exit.model_dump() | {"dtype": self.dtype_policy}
                self.early_exit = EarlyExit(len(self.charset), name="early_exit", **options)
                self.early_exit.build(stage.network.compute_output_shape(x.shape)["early"])
            x = x if name == "decoder" else stage(x)
        if self.config.line:
            self.line_head = LineHead(x.shape[-1], dtype="float32", name="line_head")
            for layer in inner_layers(self.encoder):
                if isinstance(layer, BatchNorm):
                    layer.renormalises = True

    def call(self, images: tf.Tensor, training: bool = False) -> Tensors:
        if self.early_exit is None or training:
            results = self.run_stages(images, training=training)
        else:
            results = self._run_until_sure(images, self.early_exit)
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

    def _run_until_sure(self, images: tf.Tensor, early_exit: EarlyExit) -> dict[str, Tensors]:
        results, x = self._rectified(images, False)
        with tf.name_scope("encoder"):
            features = self.encoder.begin(x)
        early = early_exit(features, return_details=True)
        if self.config.decoder.name != "ctc":
            early = by_character(early, self.config.max_length + 1, self.decoder.num_classes)

        def finish(features: tf.Tensor) -> Tensors:
            with tf.name_scope("encoder"):
                x = self.encoder.finish(features)
            x = x if self.sequence is None else self.sequence(x)
            return self.decoder(x, return_details=True)

        exits = early["confidence"] >= early_exit.threshold
        branches = not (self.decoder.unroll or is_compiling())
        return results | {"decoder": exit_or_finish(early, exits, features, finish, branches)}

    def read_lines(self, lines: tf.Tensor) -> Tensors:
        """The line look, on a batch of what `prepare_line` gives. `decode` takes its outputs too.

        They are those of a call, with a step for every four pixels. In place of `positions`,
        `extent`, `(batch, steps, 2)`, has the text's top and bottom at each step, as fractions of
        the height. Both are 0 where there is no text.
        """
        outputs, calibration = line_outputs(*self.run_line_stages(lines)), self.config.calibration
        return outputs | {
            "scores": calibration.character.apply(outputs["scores"], keras.ops),
            "confidence": calibration.line.apply(outputs["confidence"], keras.ops),
        }

    def run_line_stages(self, lines: tf.Tensor, training: bool = False) -> tuple[Any, Any]:
        """The logits, and the raw extent."""
        if self.line_head is None:
            raise ConfigError("this model has no line look; give its config the key `line`")
        _, height, width, channels = lines.shape
        wanted = (self.config.line_height, self.config.input.channels)
        if (height, channels) != wanted or (width or 0) % LINE_STEP:
            raise ValueError(
                f"expected lines of shape (batch, {wanted[0]}, a multiple of {LINE_STEP}, "
                f"{wanted[1]}); received {tuple(lines.shape)}. `model.prepare_line` resizes one."
            )
        x = as_columns(self.encoder(self._scaled(lines), training=training))
        if self.sequence is not None:
            with tf.name_scope("sequence"):
                x = self.sequence.nearby(x, training)
        return self.decoder.frame_logits(x), self.line_head(x)

    def run_stages(
        self,
        images: tf.Tensor,
        labels: tf.Tensor | None = None,
        training: bool = False,
        decode: bool = True,
    ) -> dict[str, Tensors]:
        """Each stage's output and details, by the stage's name."""
        results, x = self._rectified(images, training)
        for name, stage in self.stages.items():
            if name == "rectifier" or (name == "decoder" and not decode):
                continue
            known = {"labels": labels} if name == "decoder" else {}
            results[name] = stage(x, training=training, return_details=True, **known)
            x = results[name]["output"]
        return results

    def _rectified(self, images: tf.Tensor, training: bool) -> tuple[dict[str, Tensors], tf.Tensor]:
        """The rectifier's details if it ran, and the encoder's input."""
        x = self.normalise(images)
        if self.rectifier is None:
            return {}, x
        if self.skip_rectifier:
            return {}, resize_bilinear(x, getattr(self.rectifier, "grid_size", x.shape[1:3]))
        details = self.rectifier(x, training=training, return_details=True)
        return {"rectifier": details}, details["output"]

    def normalise(self, images: tf.Tensor) -> tf.Tensor:
        rule = self.config.input
        if not tf.TensorShape((None, *rule.shape)).is_compatible_with(images.shape):
            raise ValueError(
                f"expected images of shape (batch, {rule.height}, {rule.width}, {rule.channels}); "
                f"received {tuple(images.shape)}. `model.prepare(images)` resizes them."
            )
        pixels = tf.cast(images, tf.float32)
        pixels.set_shape((None, *rule.shape))
        return self._scaled(pixels)

    def _scaled(self, images: tf.Tensor) -> tf.Tensor:
        pixels = tf.cast(images, tf.float32) / 127.5 - 1
        if self.config.input.normalise == "symmetric":
            return pixels
        centred = pixels - tf.reduce_mean(pixels, axis=(1, 2, 3), keepdims=True)
        variance = tf.reduce_mean(centred * centred, axis=(1, 2, 3), keepdims=True)
        return centred * tf.math.rsqrt(variance + 1e-3)  # the floor keeps blank images blank

    def prepare(self, images: Iterable[ImageSource]) -> np.ndarray:
        """Paths, bytes, PIL images or arrays of any size, as one batch of input."""
        return np.stack([prepare(image, self.config.input) for image in images])

    def prepare_line(self, image: ImageSource) -> np.ndarray:
        """One image as a batch for `read_lines`."""
        return fit_line(open_image(image), self.config.input, self.config.line_height)[None]

    def encode(self, texts: Iterable[str]) -> np.ndarray:
        """`(batch, max_length)` targets for `fit`."""
        rows = []
        for text in texts:
            classes = self.charset.encode(self.config.reordered(unicodedata.normalize("NFC", text)))
            if problem := self.label_rule.word_problem(self.charset.decode(classes)):
                raise ValueError(f"cannot learn labels {problem}: {text!r}")
            rows.append(classes + [0] * (self.config.max_length - len(classes)))
        return np.array(rows, np.int32)

    def decode(self, outputs: Mapping[str, Any]) -> list[str]:
        texts = map(self.charset.decode, np.asarray(outputs["tokens"]).tolist())
        return list(map(self.config.reordered, texts))

    def _score(
        self, images: tf.Tensor, targets: Tensors, counted: tf.Tensor, training: bool
    ) -> tf.Tensor:
        """The batch's summed loss through each look. The accuracy is updated on the way."""
        results = self.run_stages(images, targets["label"], training)
        if self.early_exit is not None:
            features = results["encoder"]["early"]
            results["early_exit"] = self.early_exit(
                features, training=training, return_details=True
            )
        step = self.optimizer.iterations if getattr(self, "optimizer", None) else 0
        terms: Tensors = {}
        for name, details in results.items():
            terms |= self.parts[name].sample_losses(details, targets, step)
        fits = targets.get("fits", 1.0)
        total = tf.reduce_sum(tf.add_n(list(terms.values())) * targets["weight"] * fits)
        tokens = results["decoder"]["tokens"] if training else self(images)["tokens"]
        self.accuracy_tracker.update_state(words_match(tokens, targets["label"]), counted * fits)
        if self.line_head is not None and "line_pixels" in targets:
            lines = {k.removeprefix("line_"): v for k, v in targets.items() if k[:5] == "line_"}
            logits, extent = self.run_line_stages(lines["pixels"], training)
            total += tf.reduce_sum(line_losses(logits, extent, lines) * lines["weight"])
            tokens = greedy_tokens(tf.argmax(logits, -1, output_type=tf.int32))
            self.accuracy_tracker.update_state(
                words_match(tokens, lines["label"]), lines["counted"]
            )
        return total

    def _unpack(self, data: Any) -> tuple[tf.Tensor, Tensors, tf.Tensor]:
        images, targets, counted = super()._unpack(data)
        targets["label"] = tf.cast(targets["label"], tf.int32)
        if "line_pixels" in targets:  # with weights, the lines are the words' own samples
            weights = keras.utils.unpack_x_y_sample_weight(data)[2]
            targets["line_counted"] = tf.ones(tf.shape(targets["line_pixels"])[:1])
            targets["line_weight"] = targets["line_counted" if weights is None else "weight"]
        return images, targets, counted


def build_model(preset: StrPath = "default", **overrides: Any) -> Recognizer:
    """An untrained model from a preset's name or a YAML file.

    Overrides are keys of the model's config: `build_model("crnn", charset="0123456789")`.
    """
    config = load_config(preset, {"model": overrides})
    if config.detector:
        raise ConfigError(f"{preset}: describes a detector; `keras_str.build_detector` builds it")
    return Recognizer(config.model)
