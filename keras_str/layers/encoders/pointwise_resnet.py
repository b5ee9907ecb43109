from collections.abc import Sequence
from typing import Any

import keras

from keras_str.layers.convolutions import conv_unit, residual_unit, scaled
from keras_str.layers.encoders.base import Encoder
from keras_str.layers.stage import register

STRIDES = ((2, 2), (2, 2), (2, 1), (2, 1), (2, 1))


@register
class PointwiseResNetEncoder(Encoder):
    """Firbarn's encoder (its Table 2): residual units of a 1×1 and a 3×3 convolution.

    Args:
        width: Multiplies the channels.
        filters: Channels of the five groups.
        blocks: Units in each group. The default's 26 units and the stem make the 53 layers.

    Shapes: `(batch, 32, 100, channels)` to `(batch, 1, 25, filters[-1] * width)`.
    """

    def __init__(
        self,
        width: float = 1.0,
        filters: Sequence[int] = (64, 128, 256, 512, 512),
        blocks: Sequence[int] = (3, 4, 8, 8, 3),
        **kwargs: Any,
    ) -> None:
        super().__init__(width, **kwargs)
        self.filters, self.blocks = tuple(filters), tuple(blocks)

    def connect(self, images: keras.KerasTensor) -> keras.KerasTensor:
        x = conv_unit(images, scaled(32, self.width), "stem")
        for group, strides in enumerate(STRIDES):
            filters = scaled(self.filters[group], self.width)
            for unit in range(self.blocks[group]):
                x = residual_unit(x, filters, f"block{group}_{unit}", 1, 1 if unit else strides)
        return x
