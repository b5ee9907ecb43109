"""Squares cut from a labelled photo, at the scales and turns that a detector must handle."""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random

import cv2
import numpy as np

from keras_str.data.augment.halftone import dotted_shading
from keras_str.data.sample import Box
from keras_str.images.polygons import corners, thickness

# A photo is read at every power of two, so one network need know only this range.
# It starts at half size, where most words are thin.
THINNEST, LIKELIEST, THICKEST = 6.0, 15.0, 76.0
MOST_ENLARGED = 2.2
AT_A_WORD = 0.82
# Warping softens every edge. This share of the squares is as sharp as the levels that are read.
PIXEL_FOR_PIXEL = 0.3
GREY = 128


def crop_photo(
    pixels: np.ndarray,
    boxes: tuple[Box, ...],
    side: int,
    rng: Random,
    distorts: bool,
    mark: Callable[[Box], Box] = lambda box: box,
) -> tuple[np.ndarray, list[Box]]:
    """`(side, side, 3)` of an RGB photo, and the boxes in or near it, marked and moved along."""
    height, width = pixels.shape[:2]
    polygons = [corners(box.points) for box in boxes]
    words = [polygon for polygon, box in zip(polygons, boxes, strict=True) if box.text is not None]
    scale, centre = _view(words, (width, height), side, rng)
    angle = math.radians(_angle(rng, any(box.is_ordered for box in boxes))) if distorts else 0.0
    stretch = math.exp(rng.gauss(0, 0.1)) if distorts else 1.0
    if is_sharp := rng.random() < PIXEL_FOR_PIXEL:
        scale, stretch = 2.0 ** round(math.log2(scale)), 1.0
        angle -= math.remainder(angle, math.pi / 2)
    cos, sin = math.cos(angle), math.sin(angle)
    turn = scale * np.array([[cos, -sin], [sin, cos]]) @ np.diag([stretch, 1 / stretch])
    shift = side / 2 - turn @ centre

    # Warping alone would alias, so the part that shows is shrunk first.
    reach = np.abs(np.linalg.inv(turn)).sum(axis=1) * (side / 2 + 2) + 1
    start = np.clip(centre - reach, 0, (width - 1, height - 1)).astype(int)
    end = (centre + reach).astype(int) + 1
    part = pixels[start[1] : end[1], start[0] : end[0]]
    step = 1
    while scale * step < 0.6 and min(part.shape[:2]) > 1:  # OpenCV is quickest at exact halves
        half = (part.shape[1] // 2, part.shape[0] // 2)
        part = cv2.resize(part[: 2 * half[1], : 2 * half[0]], half, interpolation=cv2.INTER_AREA)
        step *= 2
    onward = turn * step
    if is_sharp:
        shift = (turn @ start + shift).round() - turn @ start
    move = np.column_stack([onward, turn @ start + shift + onward @ (0.5, 0.5) - 0.5])
    square = cv2.warpAffine(part, move, (side, side), borderValue=(GREY,) * 3)
    near = _near(polygons, turn, shift, side) if boxes else ()
    moved = [replace(mark(boxes[n]), points=polygons[n] @ turn.T + shift) for n in near]
    return _recoloured(square, rng) if distorts else square, moved


def _near(polygons: list[np.ndarray], turn: np.ndarray, shift: np.ndarray, side: int) -> list[int]:
    """A word just outside the square still has a space that leads to it."""
    points = np.concatenate(polygons) @ turn.T + shift
    starts = np.cumsum([0, *map(len, polygons[:-1])])
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    reach = (high - low).min(axis=1, keepdims=True).clip(0, side / 4)
    return np.flatnonzero(((high > -reach) & (low < side + reach)).all(axis=1)).tolist()


def _view(
    words: list[np.ndarray], size: tuple[int, int], side: int, rng: Random
) -> tuple[float, np.ndarray]:
    """A scale, and the point of the photo that lies at the square's centre."""
    if words and rng.random() < AT_A_WORD:
        word = rng.choice(words)
        wanted = math.exp(rng.triangular(*map(math.log, (THINNEST, THICKEST, LIKELIEST))))
        thick = max(thickness(word), 1)
        # A photo much smaller than the square would waste it.
        scale = min(max(wanted / thick, 0.6 * side / max(size)), THICKEST / thick, MOST_ENLARGED)
        centre = word.mean(axis=0) + [rng.uniform(-0.3, 0.3) * side / scale for _ in size]
    else:
        scale = math.exp(rng.uniform(math.log(min(0.5 * side / max(size), 1)), 0.2))
        centre = np.array([rng.uniform(0, extent) for extent in size])
    # Keep the square within the photo, or the photo within the square, but for a little.
    near, far = np.full(2, 0.45 * side / scale), np.array(size) - 0.45 * side / scale
    return scale, centre.clip(np.minimum(near, far).clip(0), np.maximum(near, far).clip(0, size))


def _angle(rng: Random, is_ordered: bool) -> float:
    """Words whose direction is known for sure teach it best if it cannot be guessed."""
    kinds = (0, rng.gauss(0, 6), rng.uniform(-50, 50), 90 * rng.randint(1, 3) + rng.gauss(0, 8))
    return rng.choices(kinds, (24, 28, 14, 34) if is_ordered else (30, 38, 18, 14))[0]


def _recoloured(square: np.ndarray, rng: Random) -> np.ndarray:
    order = rng.sample(range(3), 3) if rng.random() < 0.4 else [0, 1, 2]
    saturation = rng.choice((0.0, *(rng.uniform(0.5, 1.4),) * 9))
    mixing = np.eye(3)[order] * saturation + (1 - saturation) / 3
    contrast = math.exp(rng.uniform(-0.6, 0.35)) * (-1 if rng.random() < 0.08 else 1)
    gains = contrast * np.array([rng.uniform(0.9, 1.1) for _ in order])
    offsets = GREY * (1 - gains) + rng.uniform(-35, 35)
    square = cv2.transform(square, np.column_stack([mixing * gains[:, None], offsets]))
    if rng.random() < 0.05:  # halftone alone is no text, and would else hide the text on it
        dots = dotted_shading(square.shape[:2], rng.uniform(2, 6), rng)
        square = (square * (1 - dots[..., None])).astype(np.uint8)
    if rng.random() < 0.12:
        square = cv2.GaussianBlur(square, (0, 0), rng.uniform(0.5, 1.3))
    if rng.random() < 0.2:
        noise = np.random.default_rng(rng.getrandbits(32)).standard_normal(square.shape, np.float32)
        square = cv2.addWeighted(square, 1, noise, rng.uniform(2, 9), 0, dtype=cv2.CV_8U)
    return square
