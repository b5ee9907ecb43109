from collections.abc import Sequence
from typing import Any

import keras

from keras_str.layers.convolutions import conv_unit, halve_rows, max_pool, scaled
from keras_str.layers.encoders.base import Encoder
from keras_str.layers.stage import register


@register
class VGGEncoder(Encoder):
    """CRNN's seven convolutions, as in RARE (Shi et al. 2016) and Baek et al. 2019, Table C.

    Args:
        width: Multiplies the channels.
        batch_norm: `late` normalises convolutions 5 and 6, `all` every one, as MORAN does.
        padded_pools: MORAN's last two pools (Luo et al. 2019, Table 2), which each add a column.
        filters: Channels of the seven convolutions.

    Shapes: `(batch, 32, 100, channels)` to `(batch, 1, 24, filters[-1] * width)`, or 26 columns
    with `padded_pools`.
    """

    smallest_height = 32

    def __init__(
        self,
        width: float = 1.0,
        batch_norm: str = "late",
        padded_pools: bool = False,
        filters: Sequence[int] = (64, 128, 256, 256, 512, 512, 512),
        **kwargs: Any,
    ) -> None:
        super().__init__(width, **kwargs)
        self.batch_norm, self.padded_pools, self.filters = batch_norm, padded_pools, tuple(filters)

    def connect(self, images: keras.KerasTensor) -> keras.KerasTensor:
        x, everywhere = images, self.batch_norm == "all"
        *first, last = (scaled(filters, self.width) for filters in self.filters)
        for number, filters in enumerate(first, start=1):
            x = conv_unit(x, filters, f"conv{number}", batch_norm=everywhere or number >= 5)
            if number in (1, 2):
                x = max_pool(x)
            elif number in (4, 6):
                x = halve_rows(x) if self.padded_pools else max_pool(x, (2, 1))
        return conv_unit(x, last, "conv7", 2, everywhere, padding="valid")
