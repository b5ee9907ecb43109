"""What the four kinds of stage have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import keras
import numpy as np
import tensorflow as tf

Tensors = dict[str, tf.Tensor]
Shape = tuple[Any, ...]
register = keras.saving.register_keras_serializable(package="keras_str")


class Stage(keras.layers.Layer):
    """A layer whose `forward` returns its `output` along with details of how it got there.

    Calling it gives the output alone, or everything with `return_details=True`. Keras records the
    constructor's arguments, so `get_config` needs no override.
    """

    def build(self, input_shape: Shape) -> None:
        with using_policy(self.dtype_policy):
            self.create(input_shape if isinstance(input_shape, dict) else tuple(input_shape))

    def create(self, input_shape: Any) -> None:
        """Make and build the inner layers, which take this layer's precision."""
        raise NotImplementedError

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        raise NotImplementedError

    def call(self, inputs: tf.Tensor, training: bool = False, return_details: bool = False) -> Any:
        details = self.forward(inputs, bool(training))
        return details if return_details else details["output"]

    def compute_output_spec(self, *args: Any, **kwargs: Any) -> Any:
        """A stage's `compute_output_shape` spares a slow trace, but knows nothing of details."""
        base = keras.Operation if kwargs.get("return_details") else keras.layers.Layer
        return base.compute_output_spec(self, *args, **kwargs)

    def sample_losses(self, details: Tensors, targets: Tensors, step: tf.Tensor) -> Tensors:
        """This stage's weighted terms of the loss by name, each `(batch,)` float32."""
        return {}


@contextmanager
def using_policy(policy: Any) -> Iterator[None]:
    """Give the layers made in this block a dtype policy."""
    previous = keras.config.dtype_policy()
    keras.config.set_dtype_policy(policy)
    try:
        yield
    finally:
        keras.config.set_dtype_policy(previous)


def built(layer: Any, *shape: int | None) -> Any:
    layer.build(shape)
    return layer


def inner_layers(layer: keras.layers.Layer) -> list[keras.layers.Layer]:
    """Every layer below this one, each once."""
    if isinstance(layer, keras.Model):
        held = layer.layers
    else:
        attributes = (value for name, value in vars(layer).items() if not name.startswith("_"))
        held = [item for a in attributes for item in (a if isinstance(a, list) else [a])]
    children = (child for child in held if isinstance(child, keras.layers.Layer))
    below = (found for child in children for found in (child, *inner_layers(child)))
    return list({id(found): found for found in below}.values())


def as_columns(features: tf.Tensor) -> tf.Tensor:
    """`(batch, rows, columns, depth)` averaged to `(batch, columns, depth)`; 3-D passes through."""
    if len(features.shape) == 3:
        return features
    # tf2onnx mixes up the axes of a mean that drops one after a convolution.
    return tf.squeeze(tf.reduce_mean(features, 1, keepdims=True), 1)


def by_column(dense: keras.layers.Dense, columns: tf.Tensor) -> tf.Tensor:
    """`dense(columns)`, without the shape ops that keep TFLite's delegates off a free width."""
    batch, count, depth = columns.shape
    if batch is None or count is not None:
        return dense(columns)
    return tf.reshape(dense(tf.reshape(columns, (-1, depth))), (batch, -1, dense.units))


def decayed(weight: float, step: tf.Tensor, half_life: int | None) -> tf.Tensor:
    return weight * 0.5 ** (tf.cast(step, tf.float32) / half_life) if half_life else weight


def cell_centres(count: int) -> np.ndarray:
    """The centres of `count` equal cells, as fractions of the whole."""
    return ((np.arange(count) + 0.5) / count).astype(np.float32)
