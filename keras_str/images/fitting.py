"""From a decoded image to a model's input. `graph.fitting` is the same rule in TensorFlow ops."""

from typing import Literal, Protocol

import numpy as np
from PIL import Image

from keras_str.images.decoding import ImageSource, open_image

FILTERS = {"bilinear": Image.Resampling.BILINEAR, "bicubic": Image.Resampling.BICUBIC}
# A line's width is a whole number of steps, rounded up unless it is only just over.
LINE_STEP, ROUNDING, WIDEST_LINE = 32, 0.75, 32_768
# Grey with less than this spread gives way to a colour channel that has so many times more.
FAINT, STRONGER = 16.0, 2.5


class InputRule(Protocol):
    height: int
    width: int
    channels: int
    resize: Literal["bilinear", "bicubic"]
    grey: Literal["luma", "strongest"]


def prepare(source: ImageSource, rule: InputRule) -> np.ndarray:
    """`(height, width, channels)` uint8 pixels, ready for a model."""
    return fit_to(open_image(source), rule)


def fit_to(image: Image.Image, rule: InputRule, size: tuple[int, int] | None = None) -> np.ndarray:
    """As `prepare`, for an image that `open_image` gave. `size` replaces `(height, width)`."""
    height, width = size or (rule.height, rule.width)

    def stretched(mode: str) -> np.ndarray:
        # Left to itself, Pillow takes some shapes height first, which rounds differently.
        picture = image if image.mode == mode else image.convert(mode)
        for step in ((width, image.height), (width, height)):
            picture = picture.resize(step, FILTERS[rule.resize])
        return np.ndarray((height, width, len(mode)), np.uint8, picture.tobytes())

    pixels = stretched("L" if rule.channels == 1 else "RGB")
    coloured = rule.grey == "strongest" and rule.channels == 1 and image.mode != "L"
    if coloured and (spread := _spread(pixels)) < FAINT:
        strongest = max(np.split(stretched("RGB"), 3, axis=-1), key=_spread)
        if _spread(strongest) > STRONGER * spread:
            return np.ascontiguousarray(strongest)
    return pixels


def fit_line(image: Image.Image, rule: InputRule, height: int) -> np.ndarray:
    """The input of a line look: `height` pixels high, at about the image's own aspect ratio."""
    return fit_to(image, rule, (height, line_width(image.width, image.height, height)))


def line_width(width: int, height: int, line_height: int) -> int:
    steps = int(width * line_height / (height * LINE_STEP) + ROUNDING)
    return min(max(steps, 1) * LINE_STEP, WIDEST_LINE)


def _spread(pixels: np.ndarray) -> float:
    """The standard deviation, several times quicker than `np.std` at this size."""
    values = pixels.ravel().astype(np.float32)
    values -= values.sum() / len(values)
    return float(values @ values / len(values)) ** 0.5
