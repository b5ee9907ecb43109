"""Measures of a word's outline."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

# A word's core is the word less this share of its thickness on every side.
CORE_INSET = 0.25
# The share of a line's height that is taken to lie under its baseline.
DESCENT = 0.2

Polygon = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Rectangle:
    """Points are x + iy. `direction` is the unit vector from the text's left to its right."""

    middle: complex
    direction: complex
    length: float
    height: float

    @classmethod
    def around(cls, words: Sequence[Polygon]) -> "Rectangle":
        """Each polygon runs along its word's top, and back along its bottom."""
        outlines = [np.asarray(polygon, float) @ (1, 1j) for polygon in words]
        along = sum(o[len(o) // 2 - 1] + o[len(o) // 2] - o[0] - o[-1] for o in outlines) / 2
        # Words that lie far apart show the line's slope better than their own edges do.
        span = outlines[-1].mean() - outlines[0].mean()
        if len(words) > 1 and along and abs((span / along).real) > 2 * abs((span / along).imag):
            along = span * np.sign((span / along).real)
        direction = complex(along / abs(along)) if along else 1
        points = np.concatenate(outlines) / direction
        x, y = points.real, points.imag
        middle = complex(x.min() + x.max(), y.min() + y.max()) / 2 * direction
        return cls(middle, direction, max(float(np.ptp(x)), 1), max(float(np.ptp(y)), 1))

    @property
    def polygon(self) -> Polygon:
        points = (self._at(x, y) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)))
        return tuple((round(point.real, 1), round(point.imag, 1)) for point in points)

    @property
    def baseline_start(self) -> complex:
        return self._at(0, 1 - DESCENT)

    def _at(self, x: float, y: float) -> complex:
        offset = complex((x - 0.5) * self.length, (y - 0.5) * self.height)
        return self.middle + self.direction * offset


def corners(points: np.ndarray) -> np.ndarray:
    """`(n, 2)` points as a polygon: two of them are a box's top left and bottom right."""
    if len(points) != 2:
        return points
    (left, top), (right, bottom) = points
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], points.dtype)


def signed_area(polygon: np.ndarray) -> float:
    """Positive if it runs clockwise on the screen."""
    return sum(a[0] * b[1] - a[1] * b[0] for a, b in _edges(polygon)) / 2


def thickness(polygon: np.ndarray) -> float:
    """The shorter side of the rectangle with the same area and perimeter, which bending keeps."""
    area = abs(signed_area(polygon))
    half = sum(math.dist(a, b) for a, b in _edges(polygon)) / 2
    return min((half - math.sqrt(max(half**2 - 4 * area, 0))) / 2, math.sqrt(area))


def _edges(polygon: np.ndarray) -> Iterator[tuple[list[float], list[float]]]:
    """For so few points, lists are quicker than arrays."""
    points = polygon.tolist()
    return zip(points, points[1:] + points[:1], strict=True)
