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
from keras_str.layers.replicas import never_empty, sum_over_replicas
from keras_str.layers.stage import Stage, Tensors
from keras_str.model.objective import agreed_gradients, higher_is_better, skips_overflows


class Network(keras.Model):
    """A model that brings its own loss and metrics, so that `compile` needs only an optimiser."""

    config: Any

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.autocast = False
        self.supports_jit = False  # XLA has no CTC kernel, and would recompile for every size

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

    def train_step(self, data: Any) -> Tensors:
        with never_empty(self._unpack(data)) as batch, tf.GradientTape() as tape:
            # Dividing by the whole batch makes the replicas' summed gradients equal one device's.
            loss = self._tracked_loss(batch, True) / sum_over_replicas(tf.reduce_sum(batch[2]))
            if self.losses:
                loss += tf.nn.scale_regularization_loss(tf.add_n(self.losses))
            scaled_loss = self.optimizer.scale_loss(loss)
        variables = self.trainable_weights
        pairs = zip(tape.gradient(scaled_loss, variables), variables, strict=True)
        gradients, variables = zip(*((g, v) for g, v in pairs if g is not None), strict=True)
        self.optimizer.apply(agreed_gradients(gradients, self.optimizer), variables)
        return self.get_metrics_result()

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
        mean = tf.math.divide_no_nan(total, count)
        if training and skips_overflows(self.optimizer):
            mean, count = (tf.where(tf.math.is_finite(mean), value, 0.0) for value in (mean, count))
        self.loss_tracker.update_state(mean, count)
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
