"""Convolution, normalisation and pooling, as functions over Keras tensors."""

import functools
from typing import Any

import keras
import tensorflow as tf
from keras import layers

from keras_str.layers.replicas import presence, sum_over_replicas
from keras_str.layers.stage import register

Pair = int | tuple[int, int]
# Said to every layer, since keras.json can change the default.
CHANNELS_LAST = {"data_format": "channels_last"}


@register
class BatchNorm(layers.BatchNormalization):
    """Keras's batch norm for images, which trains through TensorFlow's fused kernel.

    Keras computes the moments and their gradient op by op, which is slow on a CPU.

    Attributes:
        renormalises: Correct each batch to the moving statistics (Ioffe 2017). Words and lines
            pass in batches of their own, and would else train on statistics that reading lacks.
    """

    renormalises = False

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"momentum": 0.9, "epsilon": 1e-5, **kwargs})

    def call(self, inputs: tf.Tensor, training: bool | None = None) -> tf.Tensor:
        if not (training and self.trainable):
            return super().call(inputs, training=False)
        if self.synchronized:
            x = tf.cast(inputs, tf.float32)
            mean, variance = _moments_across_replicas(x)
            gamma, beta = self._scale_and_shift(mean, variance)
            outputs = tf.nn.batch_normalization(x, mean, variance, beta, gamma, self.epsilon)
            outputs, rate = tf.cast(outputs, inputs.dtype), 1 - self.momentum
        else:
            fused = functools.partial(tf.compat.v1.nn.fused_batch_norm, epsilon=self.epsilon)
            outputs, mean, variance = fused(inputs, self.gamma, self.beta)
            if self.renormalises:
                outputs, _, _ = fused(inputs, *self._scale_and_shift(mean, variance))
            rate = (1 - self.momentum) * presence.get()
        for moving, value in ((self.moving_mean, mean), (self.moving_variance, variance)):
            # Under float16 a batch may overflow. Its step is skipped, and so must this be.
            moving.assign(
                tf.where(tf.math.is_finite(value), moving + rate * (value - moving), moving)
            )
        return outputs

    def _scale_and_shift(self, mean: tf.Tensor, variance: tf.Tensor) -> tuple[Any, Any]:
        if not self.renormalises:
            return self.gamma, self.beta
        inverse = tf.math.rsqrt(self.moving_variance + self.epsilon)
        ratio = tf.clip_by_value(tf.sqrt(variance + self.epsilon) * inverse, 1 / 3, 3)
        offset = tf.clip_by_value((mean - self.moving_mean) * inverse, -5, 5)
        ratio, offset = tf.stop_gradient(ratio), tf.stop_gradient(offset)
        return self.gamma * ratio, self.beta + self.gamma * offset


def _moments_across_replicas(x: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    sums = tf.stack([tf.reduce_sum(power, (0, 1, 2)) for power in (tf.ones_like(x), x, x * x)])
    count, total, squares = tf.unstack(sum_over_replicas(sums * presence.get()))
    mean = total / count
    return mean, tf.maximum(squares / count - mean * mean, 0)


def scaled(filters: int, width: float) -> int:
    return max(1, int(filters * width))


def convolution(filters: int, kernel: Pair, name: str, **options: Any) -> layers.Conv2D:
    options = {"padding": "same", "use_bias": False, "kernel_initializer": "he_normal", **options}
    return layers.Conv2D(filters, kernel, name=name, **options, **CHANNELS_LAST)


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


def max_pool(x: keras.KerasTensor, size: Pair = 2, **options: Any) -> keras.KerasTensor:
    return layers.MaxPool2D(size, **options, **CHANNELS_LAST)(x)


def pad_columns(x: keras.KerasTensor) -> keras.KerasTensor:
    return layers.ZeroPadding2D((0, 1), **CHANNELS_LAST)(x)


def halve_rows(x: keras.KerasTensor) -> keras.KerasTensor:
    """A 2×2 pool that halves the rows and gains a column. After a ReLU, zeros pad it neutrally."""
    return max_pool(pad_columns(x), strides=(2, 1))
