"""One labelled word, as every reader yields it and every writer takes it."""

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
