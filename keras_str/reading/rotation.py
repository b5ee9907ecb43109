"""Reading a crop at the quarter turn that suits it. `graph.crops` has the default in a graph."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PIL import Image

from keras_str.reading.result import Character, Reading
from keras_str.text.charset import OTHER

TALL = 1.2
# A turned reading has to be this much likelier than the upright one.
UPRIGHT_BIAS = 1.1
# An empty reading counts for less, and one in another script: a word on its side often gives those.
EMPTY_WEIGHT = 0.25


def best_rotation(
    read: Callable[[Image.Image], Reading], crop: Image.Image, upright: Reading, rotate: bool | None
) -> Reading:
    tall = rotate is None and crop.height > TALL * crop.width
    angles = (90, 180, 270) if rotate else (90, 270) if tall else ()
    best, best_score = upright, UPRIGHT_BIAS * _score(upright)
    for angle in angles if best_score < 1 else ():  # no confidence beats 1
        reading = read(crop.rotate(angle, expand=True))
        if tall and (len(reading.text) < 2 or not any(map(str.isalnum, reading.text))):
            continue  # on its side, one sign resembles another: _ and 1, or " and =
        if (score := _score(reading)) > best_score:
            back = functools.partial(_turned_back, angle, *crop.size)
            best, best_score = replace(moved(reading, back), angle=angle), score
    return best


def moved(reading: Reading, move: Callable[[float, float], tuple[float, float]]) -> Reading:
    characters = (Character(c.text, c.confidence, *move(c.x, c.y)) for c in reading.characters)
    return replace(reading, characters=tuple(characters))


def is_read(length: Any, unknown: Any) -> Any:
    """Whether a text is neither empty nor mostly `OTHER`. The counts may be tensors."""
    return (length > 0) & (2 * (unknown - 1) < length)


def _score(reading: Reading) -> float:
    text = reading.text
    return reading.confidence * (1.0 if is_read(len(text), text.count(OTHER)) else EMPTY_WEIGHT)


def _turned_back(angle: int, width: int, height: int, x: float, y: float) -> tuple[float, float]:
    return {90: (width - y, x), 180: (width - x, height - y), 270: (y, height - x)}[angle]
