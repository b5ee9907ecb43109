"""Convolution, normalisation and pooling, as functions over Keras tensors."""

from typing import Any

import keras
import tensorflow as tf
from keras import layers

from keras_str.layers.replicas import presence, sum_over_replicas
from keras_str.layers.stage import register

Pair = int | tuple[int, int]


@register
class BatchNorm(layers.BatchNormalization):
    """Keras's batch norm for images, which trains through TensorFlow's fused kernel.

    Keras computes the moments and their gradient op by op, which is slow on a CPU.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"momentum": 0.9, "epsilon": 1e-5, **kwargs})

    def call(self, inputs: tf.Tensor, training: bool | None = None) -> tf.Tensor:
        if not (training and self.trainable):
            return super().call(inputs, training=False)
        if self.synchronized:
            outputs, mean, variance = self._across_replicas(inputs)
            rate = 1 - self.momentum
        else:
            outputs, mean, variance = tf.compat.v1.nn.fused_batch_norm(
                inputs, self.gamma, self.beta, epsilon=self.epsilon
            )
            rate = (1 - self.momentum) * presence.get()
        for moving, value in ((self.moving_mean, mean), (self.moving_variance, variance)):
            moving.assign(moving + rate * (value - moving))
        return outputs

    def _across_replicas(self, inputs: tf.Tensor) -> tuple[tf.Tensor, ...]:
        x = tf.cast(inputs, tf.float32)
        sums = tf.stack([tf.reduce_sum(power, (0, 1, 2)) for power in (tf.ones_like(x), x, x * x)])
        count, total, squares = tf.unstack(sum_over_replicas(sums * presence.get()))
        mean = total / count
        variance = tf.maximum(squares / count - mean * mean, 0)
        outputs = tf.nn.batch_normalization(x, mean, variance, self.beta, self.gamma, self.epsilon)
        return tf.cast(outputs, inputs.dtype), mean, variance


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
