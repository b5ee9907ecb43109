"""One labelled word or photo, as every reader yields it and every writer takes it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

OUTLINE_POINTS = 16


@dataclass(frozen=True)
class Sample:
    """A word image and what is known about it.

    Coordinates are (x, y) fractions of the image's width and height.

    Attributes:
        name: Where it came from, for messages and reports.
        image: A file, encoded bytes or pixels. Nothing is decoded until it is needed.
        label: The text, in Unicode's composed form.
        boxes: `(len(label), 4)`: left, top, right and bottom of each character.
        outline: `(2, OUTLINE_POINTS, 2)`: the word's top and bottom edge, in reading order.
    """

    name: str
    image: Path | bytes | np.ndarray
    label: str
    boxes: np.ndarray | None = None
    outline: np.ndarray | None = None


@dataclass(frozen=True)
class Box:
    """A word in a photo.

    Attributes:
        points: `(n, 2)` pixels: a polygon, or a rectangle's top left and bottom right.
        text: None if it is illegible, and so neither a word nor background. Empty in a set for
            detection, which has no texts.
        name: Where it came from, if more is known than its place in the photo's list.
        is_ordered: The polygon is known to start at the text's top left, so it is always unrolled.
        skip_reason: Why it has no text, unless it was marked illegible.
        line: The number of its line in the photo, or None if unknown. A line is the words on one
            baseline, up to the edge of their column or cell. They are listed in reading order.
        block: The number of its block, or None if unknown. A block is lines that are read one
            below another: a paragraph, a list, a sign, or one cell of a table.
        is_stacked: Its letters stand upright, one below another. The polygon's first edge still
            runs as the word is read, so it goes down the right side.
    """

    points: np.ndarray
    text: str | None
    name: str = ""
    is_ordered: bool = False
    skip_reason: str = ""
    line: int | None = None
    block: int | None = None
    is_stacked: bool = False


@dataclass(frozen=True)
class Photo:
    """A whole image, and all the words in it."""

    name: str
    image: Path | bytes | np.ndarray
    boxes: tuple[Box, ...]
