from collections.abc import Sequence
from typing import Any

import keras
import tensorflow as tf

from keras_str.layers.convolutions import conv_unit, residual_unit, scaled
from keras_str.layers.encoders.base import Encoder
from keras_str.layers.stage import register


@register
class CompactEncoder(Encoder):
    """A residual encoder for CPUs and phones. It is this project's own, from no paper.

    Two strided convolutions shrink the image before any wide layer sees it. Residual units follow
    at a quarter and an eighth of the height, and a last convolution spans all remaining rows.

    Args:
        width: Multiplies the channels (32, 64, 128, 256).
        blocks: Residual units at each of the two scales.

    Shapes: `(batch, 32, 100, channels)` to `(batch, 1, 25, 256 * width)`. The details hold `early`,
    `(batch, 4, 25, 128 * width)`: the input of the second scale's units, for an early exit.
    """

    def __init__(self, width: float = 1.0, blocks: Sequence[int] = (1, 2), **kwargs: Any) -> None:
        super().__init__(width, **kwargs)
        self.blocks = tuple(blocks)

    def connect(self, images: keras.KerasTensor) -> dict[str, keras.KerasTensor]:
        x = conv_unit(images, scaled(32, self.width), "stem", strides=2)
        for level, (filters, strides) in enumerate(((64, (2, 2)), (128, (2, 1)))):
            filters = scaled(filters, self.width)
            early = x = conv_unit(x, filters, f"down{level}", strides=strides)
            for unit in range(self.blocks[level]):
                x = residual_unit(x, filters, f"block{level}_{unit}")
        x = conv_unit(x, scaled(256, self.width), "collapse", (x.shape[1], 1), padding="valid")
        return {"output": x, "early": early}

    def begin(self, images: tf.Tensor) -> tf.Tensor:
        """Only as far as `early`, for inference."""
        return keras.Function(self.network.input, self.network.output["early"])(images)

    def finish(self, early: tf.Tensor) -> tf.Tensor:
        """The output, from what `begin` gave."""
        return keras.Function(self.network.output["early"], self.network.output["output"])(early)
