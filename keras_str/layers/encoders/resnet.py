from collections.abc import Sequence
from typing import Any

import keras

from keras_str.layers.convolutions import (
    conv_unit,
    halve_rows,
    max_pool,
    pad_columns,
    residual_unit,
    scaled,
)
from keras_str.layers.encoders.base import Encoder
from keras_str.layers.stage import register


@register
class ResNetEncoder(Encoder):
    """The 29-layer ResNet of Baek et al. 2019, Table E.

    Args:
        width: Multiplies the channels.
        blocks: Residual units in each of the four groups.
        filters: Channels of the first two convolutions, and of the four groups.

    Shapes: `(batch, 32, 100, channels)` to `(batch, 1, 26, filters[-1] * width)`.
    """

    smallest_height = 32

    def __init__(
        self,
        width: float = 1.0,
        blocks: Sequence[int] = (1, 2, 5, 3),
        filters: Sequence[int] = (32, 64, 128, 256, 512, 512),
        **kwargs: Any,
    ) -> None:
        super().__init__(width, **kwargs)
        self.blocks, self.filters = tuple(blocks), tuple(filters)

    def connect(self, images: keras.KerasTensor) -> keras.KerasTensor:
        first, second, *groups = (scaled(filters, self.width) for filters in self.filters)
        x = conv_unit(conv_unit(images, first, "conv0_1"), second, "conv0_2")
        for group, filters in enumerate(groups, start=1):
            if group <= 3:
                x = halve_rows(x) if group == 3 else max_pool(x)
            for unit in range(self.blocks[group - 1]):
                x = residual_unit(x, filters, f"layer{group}_{unit}")
            if group <= 3:
                x = conv_unit(x, filters, f"conv{group}")
        x = conv_unit(pad_columns(x), filters, "conv4_1", 2, strides=(2, 1), padding="valid")
        return conv_unit(x, filters, "conv4_2", 2, padding="valid")
