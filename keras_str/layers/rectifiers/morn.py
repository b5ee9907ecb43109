from typing import Any

import keras
import numpy as np
import tensorflow as tf
from keras import layers

from keras_str.errors import ConfigError
from keras_str.layers.convolutions import CHANNELS_LAST, conv_unit, max_pool, scaled
from keras_str.layers.rectifiers.base import Rectifier
from keras_str.layers.rectifiers.sampler import identity_grid, sample_bilinear
from keras_str.layers.stage import Shape, Tensors, register
from keras_str.layers.xla import resize_bilinear, stateless_uniform


@register
class MORNRectifier(Rectifier):
    """MORAN's rectifier (Luo et al. 2019, section 3.1): a coarse map of offsets, resized.

    Args:
        width: Multiplies the channels (64, 128, 64, 16).
        pooling, pool_stride: The 2×2 pool on top: `max`, `average` or `none` (the paper's Table 3).
        gain: Scales the offsets before tanh. Below 1 it slows them early in training.
        vertical_only: Predict no horizontal offsets (version 2).
        pool_signs_apart: Pool positive and negative offsets separately (version 2).
        skip_rate: Share of training batches that pass unchanged (0.5 in version 2).
        reading_passes: Outside training, how often to rectify (2 in version 2).

    Shapes: `(batch, 32, 100, channels)` to the same. The details hold `offsets`,
    `(batch, 3, 11, 2)`: (x, y), where 1 is half of the image.
    """

    def __init__(
        self,
        width: float = 1.0,
        pooling: str = "max",
        pool_stride: int = 1,
        gain: float = 1.0,
        vertical_only: bool = False,
        pool_signs_apart: bool = False,
        skip_rate: float = 0.0,
        reading_passes: int = 1,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        if pooling not in ("max", "average", "none"):
            raise ConfigError(f"pooling must be max, average or none; received {pooling!r}")
        self.width, self.pooling, self.pool_stride, self.gain = width, pooling, pool_stride, gain
        self.vertical_only, self.pool_signs_apart = vertical_only, pool_signs_apart
        self.skip_rate, self.reading_passes = skip_rate, reading_passes
        self.seeds = keras.random.SeedGenerator() if skip_rate else None

    def create(self, input_shape: Shape) -> None:
        if min(input_shape[1:3]) < 16:
            raise ConfigError(f"MORN needs at least 16×16 pixels; received {input_shape[1:3]}")
        x = images = keras.Input(input_shape[1:])
        for index, filters in enumerate((64, 128, 64, 16)):
            x = max_pool(x) if index < 3 else x
            x = conv_unit(x, scaled(filters, self.width), f"conv{index}")
        # Tiny, not zero: pooled apart, offsets of exactly zero would get no gradient.
        start = keras.initializers.RandomNormal(stddev=1e-4)
        head = layers.Conv2D(
            1 if self.vertical_only else 2,
            3,
            padding="same",
            kernel_initializer=start,
            dtype="float32",
            name="offsets",
            **CHANNELS_LAST,
        )
        self.network = keras.Model(images, head(x), name="network")

    def locate(self, images: tf.Tensor, training: bool) -> Tensors:
        offsets = self._offsets(images, training)
        if training and self.skip_rate:
            offsets *= tf.cast(stateless_uniform((), self.seeds) >= self.skip_rate, tf.float32)
        grid = offset_grid(offsets, *images.shape[1:3])
        for _ in range(0 if training else self.reading_passes - 1):
            offsets += self._offsets(sample_bilinear(images, grid), training)
            grid = offset_grid(offsets, *images.shape[1:3])
        return {"offsets": offsets, "grid": grid}

    def _offsets(self, images: tf.Tensor, training: bool) -> tf.Tensor:
        raw = self.gain * self.network(images, training=training)
        if self.pool_signs_apart:
            offsets = tf.tanh(self._pool(tf.nn.relu(raw)) - self._pool(tf.nn.relu(-raw)))
        else:
            offsets = tf.tanh(self._pool(raw))
        return offsets * np.array([0, 1], np.float32) if self.vertical_only else offsets

    def _pool(self, offsets: tf.Tensor) -> tf.Tensor:
        if self.pooling == "none":
            return offsets
        pool = tf.nn.max_pool2d if self.pooling == "max" else tf.nn.avg_pool2d
        return pool(offsets, 2, self.pool_stride, "VALID")


def offset_grid(offsets: tf.Tensor, height: int, width: int) -> tf.Tensor:
    """The sampling grid of Eq. 1, in which an offset of 2 spans from first pixel to last."""
    reach = np.array([(width - 1) / width, (height - 1) / height], np.float32) / 2
    return resize_bilinear(offsets * reach, (height, width)) + identity_grid(height, width)
