"""What the recogniser and the detector share: a config, and a training step for any devices."""

from collections.abc import Mapping
from typing import Any, Self

from keras_str.system.backend import tensorflow

tensorflow()

import keras
import tensorflow as tf

from keras_str.config.locating import MODEL_FORMAT_VERSION
from keras_str.config.model import upgraded
from keras_str.errors import ConfigError, ModelError
from keras_str.layers.replicas import never_empty, presence, present_as, sum_over_replicas
from keras_str.layers.stage import Stage, Tensors, inner_layers
from keras_str.layers.xla import has_xla_gpu
from keras_str.model.objective import agreed_gradients, higher_is_better


class Network(keras.Model):
    """A model that brings its own loss and metrics, so that `compile` needs only an optimiser."""

    config: Any

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.autocast = False
        self._compiles_replicas = False

    @property
    def stages(self) -> dict[str, Stage]:
        raise NotImplementedError

    def _score(
        self, images: tf.Tensor, targets: Tensors, counted: tf.Tensor, training: bool
    ) -> tf.Tensor:
        """The batch's summed loss. The accuracy is updated on the way."""
        raise NotImplementedError

    def _add_trackers(self) -> None:
        self.loss_tracker = keras.metrics.Mean(name="loss")
        self.accuracy_tracker = keras.metrics.Mean(name="accuracy")

    @property
    def metrics(self) -> list[keras.metrics.Metric]:
        return [self.loss_tracker, higher_is_better(self.accuracy_tracker)]

    def compile(self, *args: Any, jit_compile: bool | str = "auto", **kwargs: Any) -> None:
        """As in Keras, but XLA also works under a strategy, and is the default with any GPU.

        XLA cannot hold an exchange between replicas. So with several, it compiles each one's loss
        and gradients, unless the batch norms are synchronised.
        """
        if jit_compile == "auto":
            jit_compile = has_xla_gpu() and not kwargs.get("run_eagerly")
        several = self.distribute_strategy.num_replicas_in_sync > 1
        self._compiles_replicas = bool(several and jit_compile)
        super().compile(*args, jit_compile=jit_compile and not several, **kwargs)

    @property
    def compiles(self) -> bool:
        """Whether XLA compiles the training step."""
        if self._compiles_replicas and not self.run_eagerly:
            return not any(getattr(layer, "synchronized", False) for layer in inner_layers(self))
        return self.jit_compile

    @tf.autograph.experimental.do_not_convert  # slow, and no step branches on a tensor
    def train_step(self, data: Any) -> Tensors:
        differentiate = self._gradients
        if self.compiles and not self.jit_compile:
            differentiate = tf.function(differentiate, jit_compile=True, autograph=False)
        with never_empty(self._unpack(data)) as batch:
            count = sum_over_replicas(tf.reduce_sum(batch[2]))
            found = differentiate(batch, count, presence.get())
        pairs = zip(found, self.trainable_weights, strict=True)
        gradients, variables = zip(*((g, v) for g, v in pairs if g is not None), strict=True)
        self.optimizer.apply(agreed_gradients(list(gradients), self.optimizer), variables)
        return self.get_metrics_result()

    def _gradients(self, batch: tuple[Any, Any, Any], count: tf.Tensor, present: Any) -> list[Any]:
        """Dividing by all the replicas' `count` makes their summed gradients equal one device's."""
        with present_as(present), tf.GradientTape() as tape:
            loss = self._tracked_loss(batch, True) / count
            if self.losses:
                loss += tf.nn.scale_regularization_loss(tf.add_n(self.losses))
            scaled_loss = self.optimizer.scale_loss(loss)
        gradients = tape.gradient(scaled_loss, self.trainable_weights)
        return [None if g is None else tf.convert_to_tensor(g) for g in gradients]

    @tf.autograph.experimental.do_not_convert
    def test_step(self, data: Any) -> Tensors:
        with never_empty(self._unpack(data)) as batch:
            self._tracked_loss(batch, False)
        return self.get_metrics_result()

    def predict_step(self, data: Any) -> Tensors:
        images, _, _ = keras.utils.unpack_x_y_sample_weight(data)
        with never_empty(images) as batch:
            return {name: rows[: tf.shape(images)[0]] for name, rows in self(batch).items()}

    def _tracked_loss(self, batch: tuple[Any, Any, Any], training: bool) -> tf.Tensor:
        total, count = self._score(*batch, training), tf.reduce_sum(batch[2])
        self.loss_tracker.update_state(tf.math.divide_no_nan(total, count), count)
        return total

    def _unpack(self, data: Any) -> tuple[tf.Tensor, Tensors, tf.Tensor]:
        """The images, their targets, and a 1 for each, which padding will not have."""
        images, targets, weights = keras.utils.unpack_x_y_sample_weight(data)
        if targets is None:
            raise ConfigError(
                "training needs labels: use `keras_str.load_dataset`, or a recogniser's `encode`"
            )
        targets = dict(targets) if isinstance(targets, Mapping) else {"label": targets}
        counted = tf.ones(tf.shape(images)[:1])
        targets["weight"] = counted if weights is None else tf.cast(weights, tf.float32)
        return images, targets, counted

    def get_config(self) -> dict[str, Any]:
        config = self.config.model_dump(mode="json")
        return {"format_version": MODEL_FORMAT_VERSION, "config": config, "name": self.name}

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> Self:
        if config["format_version"] > MODEL_FORMAT_VERSION:
            raise ModelError(f"model format {config['format_version']} needs a newer keras-str")
        return cls(config=upgraded(config["config"], config["format_version"]), name=config["name"])
