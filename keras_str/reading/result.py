"""What reading returns."""

import math
from dataclasses import dataclass
from itertools import groupby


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
    polygon: tuple[tuple[float, float], ...]
    line: int


@dataclass(frozen=True)
class Line:
    """`confidence` is that of all its words being right."""

    text: str
    confidence: float
    words: tuple[Word, ...]


@dataclass(frozen=True)
class Page:
    """The text of a whole photo, in reading order. `path` is None if it came from no file."""

    text: str
    words: tuple[Word, ...]
    path: str | None = None

    @property
    def lines(self) -> tuple[Line, ...]:
        groups = (tuple(words) for _, words in groupby(self.words, lambda word: word.line))
        return tuple(
            Line(" ".join(w.text for w in words), math.prod(w.confidence for w in words), words)
            for words in groups
        )
