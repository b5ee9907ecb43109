"""What reading returns."""

from dataclasses import dataclass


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
