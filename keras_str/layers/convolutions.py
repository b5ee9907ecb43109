"""Convolution, normalisation and pooling, as functions over Keras tensors."""

from typing import Any

import keras
import tensorflow as tf
from keras import layers

from keras_str.layers.stage import register

Pair = int | tuple[int, int]


@register
class BatchNorm(layers.BatchNormalization):
    """Keras's batch norm, through TensorFlow's fused kernel while it trains on one replica's data.

    Keras computes the moments and their gradient op by op, which on a CPU takes longer than the
    convolutions between them.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"momentum": 0.9, "epsilon": 1e-5, **kwargs})

    def call(self, inputs: tf.Tensor, training: bool | None = None) -> tf.Tensor:
        if not (training and self.trainable) or self.synchronized:
            return super().call(inputs, training=training)
        outputs, mean, variance = tf.compat.v1.nn.fused_batch_norm(
            inputs, self.gamma, self.beta, epsilon=self.epsilon
        )
        for moving, value in ((self.moving_mean, mean), (self.moving_variance, variance)):
            # A replica's share of the last batch can be empty, and then its moments are NaN.
            value = tf.where(tf.size(inputs) > 0, value, moving)
            moving.assign(moving * self.momentum + value * (1 - self.momentum))
        return outputs


def scaled(filters: int, width: float) -> int:
    return max(1, int(filters * width))


def convolution(filters: int, kernel: Pair, name: str, **options: Any) -> layers.Conv2D:
    options = {"padding": "same", "use_bias": False, "kernel_initializer": "he_normal", **options}
    return layers.Conv2D(filters, kernel, name=name, **options)


def conv_unit(
    x: keras.KerasTensor,
    filters: int,
    name: str,
    kernel: Pair = 3,
    batch_norm: bool = True,
    relu: bool = True,
    **options: Any,
) -> keras.KerasTensor:
    """A convolution called `name`, a batch norm called `name_norm` or else a bias, and a ReLU."""
    x = convolution(filters, kernel, name, use_bias=not batch_norm, **options)(x)
    x = BatchNorm(name=f"{name}_norm")(x) if batch_norm else x
    return layers.ReLU()(x) if relu else x


def residual_unit(
    x: keras.KerasTensor, filters: int, name: str, first_kernel: int = 3, strides: Pair = 1
) -> keras.KerasTensor:
    """Two convolutions and a shortcut, which is projected where the shape changes."""
    y = conv_unit(x, filters, f"{name}_conv1", first_kernel)
    y = conv_unit(y, filters, f"{name}_conv2", relu=False, strides=strides)
    if x.shape[-1] != filters or strides != 1:
        x = conv_unit(x, filters, f"{name}_shortcut", kernel=1, relu=False, strides=strides)
    return layers.ReLU()(x + y)


def pad_columns(x: keras.KerasTensor) -> keras.KerasTensor:
    return layers.ZeroPadding2D((0, 1))(x)


def halve_rows(x: keras.KerasTensor) -> keras.KerasTensor:
    """A 2×2 pool that halves the rows and gains a column. After a ReLU, zeros pad it neutrally."""
    return layers.MaxPool2D(2, strides=(2, 1))(pad_columns(x))
