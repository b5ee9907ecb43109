from collections.abc import Sequence
from typing import Any

import keras

from keras_str.layers.convolutions import conv_unit, residual_unit, scaled
from keras_str.layers.encoders.base import Encoder
from keras_str.layers.stage import register


@register
class PhotoTrunk(Encoder):
    """A residual encoder (He et al. 2016) that shrinks a photo fourfold in its first layer.

    Args:
        width: Multiplies the channels (32, 64, 96, 128).
        blocks: Residual units at an eighth, a sixteenth and a thirty-second of the size.

    Shapes: `(batch, height, width, 3)` to `(batch, height / 32, width / 32, 128 * width)`. The
    details `by4`, `by8` and `by16` are the finer levels.
    """

    smallest_height = 0  # the height is free too

    def __init__(
        self, width: float = 1.0, blocks: Sequence[int] = (1, 2, 2), **kwargs: Any
    ) -> None:
        super().__init__(width, **kwargs)
        self.blocks = tuple(blocks)

    def connect(self, images: keras.KerasTensor) -> dict[str, keras.KerasTensor]:
        x = conv_unit(images, scaled(32, self.width), "stem", 6, strides=4)
        levels = {}
        for level, (filters, units) in enumerate(zip((64, 96, 128), self.blocks, strict=True)):
            levels[f"by{4 << level}"], filters = x, scaled(filters, self.width)
            x = conv_unit(x, filters, f"down{level}", strides=2)
            for unit in range(units):
                x = residual_unit(x, filters, f"block{level}_{unit}")
        return {**levels, "output": x}
