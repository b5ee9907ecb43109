"""What reading returns."""

import math
from dataclasses import asdict, dataclass, field
from itertools import groupby
from typing import Any

from keras_str.images.polygons import Polygon, Rectangle
from keras_str.images.sources import ImageSource
from keras_str.system.files import StrPath


@dataclass(frozen=True)
class Character:
    """One character, and where it is in the original image: pixels from the top left corner."""

    text: str
    confidence: float
    x: float
    y: float


@dataclass(frozen=True)
class Reading:
    """The text in an image.

    Attributes:
        text: Empty if the image shows none, or could not be read.
        confidence: The estimated probability that `text` is right.
        characters: One for each character of `text`.
        angle: Degrees that the image was turned anticlockwise to be read.
        alternatives: After a search, the runners-up as `(text, confidence)`, best first.
        error: In a batch, why this image could not be read.
    """

    text: str
    confidence: float
    characters: tuple[Character, ...] = ()
    angle: int = 0
    alternatives: tuple[tuple[str, float], ...] = ()
    error: str | None = None


@dataclass(frozen=True)
class Word:
    """A word in a photo.

    Attributes:
        polygon: `(x, y)` pixels of the upright photo, clockwise from the top of the first letter.
        line: The number of its line, from 0.
    """

    text: str
    confidence: float
    polygon: Polygon
    line: int


@dataclass(frozen=True)
class Line:
    """`confidence` is that of all its words being right."""

    text: str
    confidence: float
    words: tuple[Word, ...]

    @property
    def polygon(self) -> Polygon:
        """The rectangle around its words that slopes as the line does."""
        return Rectangle.around([word.polygon for word in self.words]).polygon


@dataclass(frozen=True)
class Page:
    """The text of a whole photo, in reading order.

    Attributes:
        path: None if it came from no file.
        size: The upright photo's width and height in pixels.
    """

    text: str
    words: tuple[Word, ...]
    path: str | None = None
    size: tuple[int, int] = field(default=(0, 0), compare=False)

    @property
    def lines(self) -> tuple[Line, ...]:
        groups = (tuple(words) for _, words in groupby(self.words, lambda word: word.line))
        return tuple(
            Line(" ".join(w.text for w in words), math.prod(w.confidence for w in words), words)
            for words in groups
        )

    def to_dict(self) -> dict[str, Any]:
        """Its fields and its lines, ready for `json.dumps`."""
        lines = [asdict(line) | {"polygon": line.polygon} for line in self.lines]
        return {"path": self.path, **asdict(self), "lines": lines}

    def save(self, path: StrPath, image: ImageSource | None = None) -> None:
        """Write a searchable `.pdf` or a `.hocr` file. A PDF needs `image` if there was no file."""
        from keras_str.reading.outputs.saving import save_pages

        save_pages([self], path, None if image is None else [image])
