"""Measures of a word's outline."""

import math

import numpy as np

# A word's core is the word less this share of its thickness on every side.
CORE_INSET = 0.25


def corners(points: np.ndarray) -> np.ndarray:
    """`(n, 2)` points as a polygon: two of them are a box's top left and bottom right."""
    if len(points) != 2:
        return points
    (left, top), (right, bottom) = points
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], points.dtype)


def signed_area(polygon: np.ndarray) -> float:
    """Positive if it runs clockwise on the screen."""
    x, y = (polygon - polygon[0]).T
    return float(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2


def thickness(polygon: np.ndarray) -> float:
    """The shorter side of the rectangle with the same area and perimeter, which bending keeps."""
    area = abs(signed_area(polygon))
    half = float(np.linalg.norm(polygon - np.roll(polygon, 1, axis=0), axis=1).sum()) / 2
    return min((half - math.sqrt(max(half**2 - 4 * area, 0))) / 2, math.sqrt(area))
