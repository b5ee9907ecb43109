"""From a decoded image to a model's input. `graph` is the same rule in TensorFlow ops."""

from typing import Literal, Protocol

import numpy as np
from PIL import Image

from keras_str.images.decoding import ImageSource, open_image

FILTERS = {"bilinear": Image.Resampling.BILINEAR, "bicubic": Image.Resampling.BICUBIC}


class InputRule(Protocol):
    @property
    def height(self) -> int: ...
    @property
    def width(self) -> int: ...
    @property
    def channels(self) -> int: ...
    @property
    def resize(self) -> Literal["bilinear", "bicubic"]: ...
    @property
    def shape(self) -> tuple[int, int, int]: ...


def prepare(source: ImageSource, rule: InputRule) -> np.ndarray:
    """`(height, width, channels)` uint8 pixels, ready for a model."""
    return fit_to(open_image(source), rule)


def fit_to(image: Image.Image, rule: InputRule) -> np.ndarray:
    """As `prepare`, for an image that `open_image` gave."""
    converted = image.convert("L" if rule.channels == 1 else "RGB")
    resized = converted.resize((rule.width, rule.height), FILTERS[rule.resize])
    return np.ndarray(rule.shape, np.uint8, resized.tobytes())
