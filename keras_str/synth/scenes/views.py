"""Bending a stencil, and placing boards in a picture, with their polygons carried along."""

import math
from collections.abc import Iterable
from dataclasses import replace
from random import Random
from typing import NamedTuple

import cv2
import numpy as np
import shapely

from keras_str.synth.scenes.canvas import Canvas, moved, shift
from keras_str.synth.words.warp import Arc, Wave

# A bent polygon has a pair of points for each stretch as long as its height, within these counts.
FEWEST_PAIRS, MOST_PAIRS = 3, 16
TRIES = 12


class Board(NamedTuple):
    """`alpha` is None where it is opaque. `view` is a perspective that centres it on the origin."""

    canvas: Canvas
    alpha: np.ndarray | None
    view: np.ndarray


def arched(stencil: Canvas, radius: float) -> Canvas:
    """A negative radius makes a smile."""
    return bent(stencil, Arc(radius))


def bent(stencil: Canvas, bend: Arc | Wave, window: np.ndarray | None = None) -> Canvas:
    """`window` is the part to keep, as two corners measured from the stencil's centre."""
    width, height = stencil.size

    def outline(quad: np.ndarray, pairs: int | None = None) -> np.ndarray:
        length, thickness = np.linalg.norm(np.diff(quad[:3], axis=0), axis=1)
        pairs = pairs or min(max(math.ceil(length / thickness) + 2, FEWEST_PAIRS), MOST_PAIRS)
        points = np.concatenate([np.linspace(quad[i], quad[i + 1], pairs) for i in (0, 2)])
        return np.column_stack(bend.forward(*(points - (width / 2, height / 2)).T))

    if window is None:
        rim = outline(stencil.rim, MOST_PAIRS)
        window = np.array([rim.min(axis=0) - 0.05 * height, rim.max(axis=0) + 0.05 * height])
    x, y = np.meshgrid(*(np.arange(a, b, dtype=np.float32) + 0.5 for a, b in window.T))
    x, y = bend.backward(x, y)
    pixels = cv2.remap(stencil.pixels, x + (width - 1) / 2, y + (height - 1) / 2, cv2.INTER_LINEAR)
    boxes = [replace(box, points=outline(box.points) - window[0]) for box in stencil.boxes]
    return Canvas(pixels, boxes, stencil.smallest)


def rotation(degrees: float) -> np.ndarray:
    """Clockwise on the screen."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def view(canvas: Canvas, rng: Random, degrees: float, tilt: float, scale: float = 1) -> np.ndarray:
    """A perspective that puts the canvas's centre at the origin."""
    width, height = canvas.size
    depth = [rng.uniform(-tilt, tilt) * 2 / max(width, height) for _ in range(2)]
    squeeze, shear = 1 - rng.uniform(0, tilt), rng.gauss(0, tilt / 2)
    slanted = np.array([[squeeze, shear, 0], [0, 1, 0], [*depth, 1]])
    return np.diag([scale, scale, 1]) @ rotation(degrees) @ slanted @ shift(-width / 2, -height / 2)


def scatter(canvas: Canvas, boards: Iterable[Board], rng: Random) -> None:
    """Each wherever it fits and hides no word, if anywhere. They are read from the top down."""
    taken = [shapely.MultiPoint(box.points).convex_hull for box in canvas.boxes]
    placed = []
    for board in boards:
        rim = moved(board.canvas.rim, board.view)
        low, high = -rim.min(axis=0), canvas.size - rim.max(axis=0)
        for _ in range(TRIES if (low <= high).all() else 0):
            x, y = (rng.uniform(*span) for span in zip(low, high, strict=True))
            shape = shapely.Polygon(rim + np.array([x, y]))
            # Text that nearly touched would pass for one line or one block.
            apart = min(board.canvas.smallest, 30) * 0.7
            if not taken or not shapely.dwithin(shape, taken, apart).any():
                taken.append(shape)
                placed.append((y - low[1], board, shift(x, y) @ board.view))
                break
    for _, board, move in sorted(placed, key=lambda entry: entry[0]):
        canvas.cover(board.canvas, move, board.alpha)


def framed(board: Board, behind: Canvas, rng: Random, most_spare: float = 0.35) -> Canvas:
    """`board` fills the picture but for a rim of `behind`, whose own words are blurred away."""
    rim = moved(board.canvas.rim, board.view)
    spare = np.ptp(rim, axis=0).min() * np.array([rng.uniform(0, most_spare) for _ in range(2)])
    size = (np.ptp(rim, axis=0) + 2 * spare).astype(int) + 1
    pixels = behind.pixels
    if behind.boxes:
        pixels = cv2.resize(pixels, (12, 9), interpolation=cv2.INTER_AREA)
    canvas = Canvas(cv2.resize(pixels, size.tolist()))
    canvas.cover(board.canvas, shift(*(spare - rim.min(axis=0))) @ board.view, board.alpha)
    return canvas
