"""Pictograms of about a letter's size. None is a plain ring, bar or cross, which would be text."""

import math
from collections.abc import Iterable
from random import Random

import cv2
import numpy as np

SIDE = 64
# Outlines on a grid of ten by ten, a pair of digits for each point: house, arrow, envelope, pin,
# heart, bell, lightning, flag, bin, speaker, funnel, folder, shield, cart, play, bookmark, pencil.
OUTLINES = """40 94 74 79 19 14 04|03 53 50 95 59 56 06|01 91 98 08 01 45 55 91|49 13 21 40 61 73
49 04 02 21 43 61 82 84|07 25 22 40 62 65 87 57 49 37|60 15 45 29 83 53|10 80 62 85 25 29 19
01 31 30 60 61 91 82 79 29 12|03 33 70 79 36 06|00 90 64 69 37 34|01 31 42 92 98 08
40 82 76 49 16 02|00 20 32 92 86 36 38 88 89 29 11|10 94 19|10 80 89 46 19|70 92 38 09 16"""


def icon(side: int, rng: Random) -> np.ndarray:
    """`(side, side)`: solid or outlined, and now and then cut out of a disc or a tile."""
    ink = np.zeros((SIDE, SIDE), np.uint8)
    stroke = rng.choice((-1, -1, rng.randint(3, 7)))
    rng.choices((_pictogram, _star, _sprite, _discs), (5, 2, 1.5, 2))[0](ink, stroke, rng)
    if rng.random() < 0.25:
        tile = np.full_like(ink, 255 * (rng.random() < 0.5))
        cv2.circle(tile, (SIDE // 2,) * 2, SIDE // 2 - 1, 255, -1)
        tile[14:-14, 14:-14] = 255 - cv2.resize(ink, (SIDE - 28,) * 2)
        ink = tile
    return cv2.resize(ink, (side, side), interpolation=cv2.INTER_AREA) * np.float32(1 / 255)


def checkbox(side: int, rng: Random) -> np.ndarray:
    """Empty or ticked."""
    ink = np.zeros((SIDE, SIDE), np.uint8)
    cv2.rectangle(ink, (0, 0), (SIDE - 1,) * 2, 255, 2 * max(SIDE // side, 3))
    if rng.random() < 0.35:
        cv2.polylines(
            ink, [np.array([(14, 32), (27, 48), (rng.randint(46, 62), 10)])], False, 255, 7
        )
    return cv2.resize(ink, (side, side), interpolation=cv2.INTER_AREA) * np.float32(1 / 255)


def _polygon(ink: np.ndarray, points: Iterable[tuple[float, float]], stroke: int) -> None:
    outline = [(np.array(list(points)) * (SIDE - 8) + 4).astype(np.int32)]
    cv2.drawContours(ink, outline, 0, 255, stroke)


def _pictogram(ink: np.ndarray, stroke: int, rng: Random) -> None:
    points = rng.choice(OUTLINES.replace("\n", "|").split("|")).split()
    _polygon(ink, ((int(x) / 9, int(y) / 9) for x, y in map(tuple, points)), stroke)
    ink[:] = np.rot90(ink, rng.choice((0, 0, 0, 1, 2, 3)))


def _star(ink: np.ndarray, stroke: int, rng: Random) -> None:
    """A star, a sun or a gear."""
    tips, inner = rng.choice(((5, 0.22), (5, 0.22), (8, 0.36), (10, 0.38), (12, 0.27)))
    radii = ((0.5, inner) if tips != 8 else (0.5, 0.5, inner, inner)) * tips
    angles = np.linspace(0, math.tau, len(radii), endpoint=False)
    x, y = 0.5 + np.sin(angles) * radii, 0.5 - np.cos(angles) * radii
    _polygon(ink, zip(x, y, strict=True), stroke)
    if tips > 5 and rng.random() < 0.6:
        cv2.circle(ink, (SIDE // 2,) * 2, 9, 255 * (stroke > 0), -1)


def _sprite(ink: np.ndarray, stroke: int, rng: Random) -> None:
    """A symmetric blot, as many logos are."""
    half = np.array([[rng.random() < 0.55 for _ in range(4)] for _ in range(8)], np.float32)
    smooth = cv2.resize(np.hstack([half, half[:, ::-1]]), ink.shape, None, 0, 0, rng.choice((0, 2)))
    ink[smooth > 0.5] = 255


def _discs(ink: np.ndarray, stroke: int, rng: Random) -> None:
    """A person, a magnifier, a cloud, radio waves or a clock."""
    kind, weight = rng.randrange(5), max(stroke, 5)
    if kind == 0:
        cv2.circle(ink, (32, 17), 13, 255, stroke)
        cv2.ellipse(ink, (32, 61), (26, 25), 0, 180, 360, 255, stroke)
    elif kind == 1:
        cv2.circle(ink, (24, 24), 18, 255, weight)
        cv2.line(ink, (38, 38), (60, 60), 255, weight + 3)
    elif kind == 2:
        for x, y, radius in ((14, 40, 12), (30, 30, 17), (49, 39, 13), (32, 41, 11)):
            cv2.circle(ink, (x, y), radius, 255, -1)
    elif kind == 3:
        for radius in (5, 22, 40):
            cv2.ellipse(ink, (32, 54), (radius, radius), 0, 225, 315, 255, weight + 1)
    else:
        cv2.circle(ink, (32, 32), 28, 255, weight)
        cv2.polylines(ink, [np.array([(32, 14), (32, 32), (45, 42)])], False, 255, weight)
