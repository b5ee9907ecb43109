"""A picture that is written on, and remembers where each word went."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from keras_str.data.sample import Box
from keras_str.images.polygons import corners
from keras_str.lettering.glyphs import extent
from keras_str.synth.words.typesetting import TypesetLine

Colour = tuple[float, ...]
# In cap heights: a box's room around the ink, and the least width of one around a lone mark.
ROOM, NARROWEST = 0.08, 0.6


def word_boxes(text: str, line: TypesetLine) -> Iterator[Box]:
    """Rectangles in the line's pixels, each from the capitals' top to the baseline at least."""
    cap = line.cap_height
    for word in re.finditer(r"\S+", text):
        left, top, right, bottom = extent(line.boxes[word.start() : word.end()])
        aside = max(ROOM * cap, (NARROWEST * cap - right + left) / 2)
        top, bottom = min(top, line.baseline - cap), max(bottom, line.baseline)
        points = [(left - aside, top - ROOM * cap), (right + aside, bottom + ROOM * cap)]
        yield Box(corners(np.array(points, float)), word[0])


@dataclass
class Canvas:
    """`pixels` is `(H, W, 3)` float RGB. `smallest` is the least cap height on it."""

    pixels: np.ndarray
    boxes: list[Box] = field(default_factory=list)
    smallest: float = 28.0

    @classmethod
    def plain(cls, width: int, height: int, colour: Colour) -> "Canvas":
        return cls(np.full((height, width, 3), colour, np.float32))

    @property
    def size(self) -> tuple[int, int]:
        return self.pixels.shape[1], self.pixels.shape[0]

    def write(
        self, text: str, line: TypesetLine, left: float, baseline: float, colour: Colour
    ) -> bool:
        """Unless it would reach over an edge."""
        x, y = round(left), round(baseline - line.baseline)
        if fits := self.stain(line.ink * np.float32(1 / 255), x, y, colour):
            self.boxes += (
                replace(b, points=b.points + np.array([x, y])) for b in word_boxes(text, line)
            )
            self.smallest = min(self.smallest, line.cap_height)
        return fits

    def stain(self, ink: np.ndarray, x: int, y: int, colour: Colour) -> bool:
        area = self.pixels[max(y, 0) : y + len(ink), max(x, 0) : x + ink.shape[1]]
        if fits := min(x, y) >= 0 and area.shape[:2] == ink.shape:
            area += (np.array(colour, np.float32) - area) * ink[..., None]
        return fits

    def rectangle(self, box: tuple[float, ...], colour: Colour, stroke: int = -1) -> None:
        left, top, right, bottom = map(round, box)
        cv2.rectangle(self.pixels, (left, top), (right, bottom), colour, stroke)

    def cover(self, other: "Canvas", move: np.ndarray, alpha: np.ndarray | None = None) -> None:
        """Lay `other` on this one through a 3×3 perspective, where its `alpha` says."""
        scale = abs(np.linalg.det(move[:2, :2] / move[2, 2])) ** 0.5
        alpha = np.ones(other.pixels.shape[:2], np.float32) if alpha is None else alpha
        layer = np.dstack([other.pixels * alpha[..., None], alpha])
        if scale < 0.8:  # warping alone would alias
            layer = cv2.GaussianBlur(layer, (0, 0), 0.35 / scale)
        half = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
        layer = cv2.warpPerspective(layer, np.linalg.inv(half) @ move @ half, self.size)
        self.pixels = self.pixels * (1 - layer[..., 3:]) + layer[..., :3]
        self.boxes += (replace(box, points=moved(box.points, move)) for box in other.boxes)
        self.smallest = min(self.smallest, other.smallest * scale)


def moved(points: np.ndarray, move: np.ndarray) -> np.ndarray:
    return cv2.perspectiveTransform(points[None].astype(float), move)[0]
