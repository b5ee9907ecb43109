"""What stands beside a word on a sign and is no letter: stars, arrows, emblems and swashes."""

import math
from random import Random

import cv2
import numpy as np

from keras_str.synth.fonts import CAP_HEIGHT

ARROW = np.array([(1, 0), (0.1, 0.8), (0.1, 0.3), (-1, 0.3), (-1, -0.3), (0.1, -0.3), (0.1, -0.8)])


def add_ornaments(ink: np.ndarray, margin: int, rng: Random) -> None:
    """They stay within the `margin` that surrounds the word."""
    height, width = ink.shape
    if rng.random() < 0.06:
        radius, gap = CAP_HEIGHT * rng.uniform(0.25, 0.7), rng.randint(3, 10)
        shape, reach = _emblem(rng) * radius, margin - gap - radius
        for x in rng.sample((reach, width - reach), rng.choice((1, 2))):
            _fill(ink, shape + np.array([x, height / 2]), rng)
    if rng.random() < 0.07:  # the picture inside a badge, or above a name
        for _ in range(rng.randint(1, 3)):
            radius = CAP_HEIGHT * rng.uniform(0.3, 1.2)
            reach = margin - rng.randint(2, 10) - radius
            centre = rng.uniform(margin, width - margin), rng.choice((reach, *[height - reach] * 2))
            _fill(ink, _emblem(rng) * radius + centre, rng)
    if rng.random() < 0.03:
        along = np.linspace(0, 1, 12)
        x = margin + (width - 2 * margin) * (rng.uniform(0, 0.3) + along * rng.uniform(0.5, 0.8))
        y = height - margin + rng.uniform(1, 4) + rng.uniform(3, 14) * (along - rng.random()) ** 2
        swell = np.sin(along * math.pi) * rng.uniform(2, 6)
        _fill(ink, np.column_stack([np.r_[x, x[::-1]], np.r_[y, (y + swell)[::-1]]]), rng)


def _emblem(rng: Random) -> np.ndarray:
    """Corners within a radius of one: an arrow, a star, a regular shape or a ragged one."""
    kind, corners = rng.random(), rng.choice((4, 6, 10, 10, 16, 24))
    if kind < 0.2:
        return ARROW * rng.choice((1, -1))
    radii = np.ones(corners)
    if kind < 0.5 and corners > 6:
        radii[1::2] = rng.uniform(0.35, 0.6)
    elif kind > 0.7:
        radii = np.array([rng.uniform(0.3, 1) for _ in radii])
    angles = np.linspace(0, 2 * math.pi, corners, endpoint=False)
    return np.column_stack([np.sin(angles), -np.cos(angles)]) * radii[:, None]


def _fill(ink: np.ndarray, corners: np.ndarray, rng: Random) -> None:
    cv2.fillPoly(ink, [corners.round().astype(np.int32)], rng.randint(140, 255), cv2.LINE_AA)
