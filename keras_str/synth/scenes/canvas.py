"""A picture that is written on in reading order, and remembers where each word went."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from keras_str.data.sample import Box
from keras_str.images.polygons import corners
from keras_str.lettering.glyphs import extent
from keras_str.synth.scenes.colours import BLACK, Colour
from keras_str.synth.words.typesetting import TypesetLine

# In cap heights: a box's room around the ink, and the least width of one around a lone mark.
ROOM, NARROWEST = 0.08, 0.6


def word_polygons(text: str, line: TypesetLine, x: int, y: int) -> Iterator[tuple[np.ndarray, str]]:
    """For a line whose ink starts at (x, y). Each reaches from the cap height to the baseline."""
    cap = line.cap_height
    for word in re.finditer(r"\S+", text):
        left, top, right, bottom = extent(line.boxes[word.start() : word.end()])
        aside = max(ROOM * cap, (NARROWEST * cap - right + left) / 2)
        left, right = x + left - aside, x + right + aside
        top = y + min(top, line.baseline - cap) - ROOM * cap
        bottom = y + max(bottom, line.baseline) + ROOM * cap
        yield np.array([(left, top), (right, top), (right, bottom), (left, bottom)]), word[0]


@dataclass
class Canvas:
    """`pixels` is `(H, W, 3)` float RGB. `smallest` is the least cap height on it.

    A stencil is a canvas of ink coverage, 1 on 0, which is bent or rotated before it gets a colour.
    """

    pixels: np.ndarray
    boxes: list[Box] = field(default_factory=list)
    smallest: float = math.inf
    _starts_block: bool = True

    @classmethod
    def plain(cls, width: float, height: float, colour: Colour = BLACK) -> "Canvas":
        row = np.full((1, math.ceil(width), 3), colour, np.float32)
        return cls(row.repeat(math.ceil(height), axis=0))

    @property
    def size(self) -> tuple[int, int]:
        return self.pixels.shape[1], self.pixels.shape[0]

    @property
    def rim(self) -> np.ndarray:
        return corners(np.array([(0, 0), self.size], float))

    def new_block(self) -> None:
        self._starts_block = True

    def write(
        self,
        text: str,
        line: TypesetLine,
        left: float,
        baseline: float,
        colour: Colour | np.ndarray,
        same_line: bool = False,
    ) -> list[Box]:
        """The new boxes, or none if it would reach over an edge. `colour` may vary by column."""
        x, y = round(left), round(baseline - line.baseline)
        if not self.stain(line.ink * np.float32(1 / 255), x, y, colour):
            return []
        last = self.boxes[-1] if self.boxes else None
        number, block = (last.line or 0, last.block or 0) if last else (-1, -1)
        number += self._starts_block or not same_line
        block += self._starts_block
        boxes = [
            Box(points, word, is_ordered=True, line=number, block=block)
            for points, word in word_polygons(text, line, x, y)
        ]
        self.boxes += boxes
        self.smallest, self._starts_block = min(self.smallest, line.cap_height), False
        return boxes

    def stain(self, ink: np.ndarray, x: float, y: float, colour: Colour | np.ndarray) -> bool:
        """Unless it would reach over an edge."""
        x, y = round(x), round(y)
        area = self.pixels[max(y, 0) : y + len(ink), max(x, 0) : x + ink.shape[1]]
        if fits := min(x, y) >= 0 and area.shape[:2] == ink.shape:
            area += (np.asarray(colour, np.float32) - area) * ink[..., None]
        return fits

    def rectangle(self, box: tuple[float, ...], colour: Colour, stroke: int = -1) -> None:
        left, top, right, bottom = map(round, box)
        cv2.rectangle(self.pixels, (left, top), (right, bottom), colour, stroke)

    def cover(self, other: "Canvas", move: np.ndarray, alpha: np.ndarray | None = None) -> None:
        """Lay `other` on this one through a 3×3 perspective, where its `alpha` says."""
        scale = abs(np.linalg.det(move[:2, :2] / move[2, 2])) ** 0.5
        rim = moved(other.rim, move)
        left, top = (rim.min(axis=0) - 1).clip(0).astype(int)
        right, bottom = (rim.max(axis=0) + 2).clip(0).astype(int)
        if (area := self.pixels[top:bottom, left:right]).size:
            alpha = np.ones(other.pixels.shape[:2], np.float32) if alpha is None else alpha
            layers = [other.pixels, alpha]
            if scale < 0.8:  # warping alone would alias
                layers = [cv2.GaussianBlur(layer, (0, 0), 0.35 / scale) for layer in layers]
            # OpenCV counts from a pixel's centre, and polygons from its corner.
            onto, size = shift(-left - 0.5, -top - 0.5) @ move @ shift(0.5, 0.5), area.shape[1::-1]
            colours = cv2.warpPerspective(layers[0], onto, size, borderMode=cv2.BORDER_REPLICATE)
            alpha = cv2.warpPerspective(layers[1], onto, size)
            area[:] = cv2.blendLinear(colours, area, alpha, 1 - alpha)
        lines = _count(box.line for box in self.boxes)
        blocks = _count(box.block for box in self.boxes)
        for box in other.boxes:
            line, block = lines + (box.line or 0), blocks + (box.block or 0)
            self.boxes.append(replace(box, points=moved(box.points, move), line=line, block=block))
        self.smallest, self._starts_block = min(self.smallest, other.smallest * scale), True

    def inked(self, colour: Colour) -> tuple["Canvas", np.ndarray]:
        """A stencil in one colour, with its alpha."""
        flat = Canvas.plain(*self.size, colour).pixels
        return replace(self, pixels=flat), np.ascontiguousarray(self.pixels[..., 0])


def moved(points: np.ndarray, move: np.ndarray) -> np.ndarray:
    return cv2.perspectiveTransform(points[None].astype(float), move)[0]


def shift(x: float, y: float) -> np.ndarray:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]])


def _count(numbers: Iterable[int | None]) -> int:
    return max((number + 1 for number in numbers if number is not None), default=0)
