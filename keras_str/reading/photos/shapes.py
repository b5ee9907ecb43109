"""From the cells of a word's core to its outline: a straight band, or one bent along a circle."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from keras_str.config.detector import MAP_STRIDE
from keras_str.images.polygons import CORE_INSET

# Lengths over thicknesses, of the core. A stubbier one shows its direction only by its edges.
LONG_CORE = 3.5
# A circle must leave this much less spread than a line does.
BETTER = 0.85
ARC_STEP, MOST_STRIPS = math.radians(14), 12
DIRECTIONS = np.array([(math.cos(a), math.sin(a)) for a in np.radians(np.arange(0, 180, 2))])


class Frame(NamedTuple):
    """The cells' places along the word and across it, and the way back to (x, y)."""

    along: np.ndarray
    across: np.ndarray
    back: Callable[[np.ndarray, np.ndarray], np.ndarray]
    radius: float = math.inf


def outline(cells: np.ndarray, thickness: float) -> np.ndarray:
    """`(2 * n, 2)`: along the top from left to right, and back along the bottom.

    `cells` are the `(count, 2)` centres of the core's, in pixels.
    """
    frame = _frame(cells)
    along, inset = frame.along, CORE_INSET * thickness
    start, end = along.min() - MAP_STRIDE / 2 - inset, along.max() + MAP_STRIDE / 2 + inset
    strips = int(np.clip((end - start) / frame.radius / ARC_STEP, 1, MOST_STRIPS))
    steps = np.linspace(start, end, max(strips, 2 if frame.radius < math.inf else 1) + 1)

    centre = _trend(along, frame.across)
    # In an evenly filled band, the mean distance from the middle is a quarter of its thickness.
    spread = _trend(along, np.abs(frame.across - centre(along)))
    usual = max(float(spread(along.mean())), MAP_STRIDE / 4)
    half = (2 * usual + inset) * ((spread(steps) + inset / 4) / (usual + inset / 4)).clip(0.6, 1.4)
    top, bottom = (frame.back(steps, centre(steps) + side * half) for side in (-1, 1))
    return np.concatenate([top, bottom[::-1]])


def _trend(x: np.ndarray, y: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    middle, level = x.mean(), y.mean()
    slope = (x - middle) @ y / ((x - middle) @ (x - middle) + len(x))
    return lambda at: level + slope * (at - middle)


def _frame(cells: np.ndarray) -> Frame:
    middle = cells.mean(axis=0)
    spreads, axes = np.linalg.eigh((cells - middle).T @ (cells - middle))
    is_long = spreads[1] > LONG_CORE**2 * spreads[0]
    straight = _straight(cells, middle, axes[:, 1] if is_long else _edge_direction(cells))
    if len(cells) < 24:
        return straight
    points = cells @ (1, 1j)
    centre = min(_centres(straight), key=lambda c: np.abs(points - complex(*c)).std())
    if np.abs(points - complex(*centre)).std() >= BETTER * straight.across.std():
        return straight
    bent = _bent(cells, centre)
    thick = np.ptp(bent.across)
    is_band = bent.radius > thick and np.ptp(bent.along) > LONG_CORE * thick / 2
    return bent if is_band else straight


def _edge_direction(cells: np.ndarray) -> np.ndarray:
    """Along their smallest rectangle, or an upright one that is nearly as small."""
    # A cell between two others of its row is never the farthest in any direction.
    inner = (cells[1:-1] * 2 == cells[:-2] + cells[2:]).all(axis=1)
    rim = np.concatenate([cells[:1], cells[1:-1][~inner], cells[-1:]])
    lengths = np.ptp(DIRECTIONS @ rim.T, axis=1) + MAP_STRIDE
    areas = lengths[:45] * lengths[45:]
    best = 0 if areas[0] < 1.2 * areas.min() else int(areas.argmin())
    return DIRECTIONS[best + 45 * (lengths[best + 45] > lengths[best])]


def _straight(cells: np.ndarray, middle: np.ndarray, direction: np.ndarray) -> Frame:
    x, y = direction if direction[0] >= 0 else -direction
    axes = np.array([(x, y), (-y, x)])
    along, across = axes @ (cells - middle).T
    return Frame(along, across, lambda u, v: middle + np.column_stack([u, v]) @ axes)


def _centres(frame: Frame) -> np.ndarray:
    """Two guesses: a parabola's suits a slight bend, and Kåsa's (1976) a deep one."""
    u, v, ones = frame.along, frame.across, np.ones(len(frame.along))
    a, b, c = np.linalg.lstsq(np.column_stack([u * u, u, ones]), v)[0]
    radius = 1 / (2 * a) if abs(a) > 1e-5 else 5e4
    p, q, _ = np.linalg.lstsq(np.column_stack([2 * u, 2 * v, ones]), u * u + v * v)[0]
    return frame.back(np.array([-b * radius, p]), np.array([c + radius, q]))


def _bent(cells: np.ndarray, centre: np.ndarray) -> Frame:
    offsets = (cells - centre) @ (1, 1j)
    radius, outward = float(np.abs(offsets).mean()), np.exp(1j * np.angle(offsets.mean()))
    # Along the top of a circle, left to right is clockwise and down is inwards.
    sign = 1 if outward.imag < 0 else -1

    def back(along: np.ndarray, across: np.ndarray) -> np.ndarray:
        points = outward * (radius - sign * across) * np.exp(1j * sign * along / radius)
        return centre + np.column_stack([points.real, points.imag])

    along, across = radius * np.angle(offsets / outward), radius - np.abs(offsets)
    return Frame(sign * along, sign * across, back, radius)
