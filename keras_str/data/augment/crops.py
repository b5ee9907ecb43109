"""Augmenting a batch of resized images. Boxes and outlines follow the warp."""

import math
from typing import Any

import cv2
import numpy as np
from numpy.random import Generator

Arrays = dict[str, np.ndarray]
CORNERS = np.array([[[0.0, 0], [1, 0], [1, 1], [0, 1]]])


def augment(
    batch: Arrays, aspects: np.ndarray, chances: np.ndarray, rng: Generator, coarsest: int
) -> None:
    """Distort each of the batch's uint8 `pixels` in place, with its own probability in `chances`.

    `aspects` are the widths over the heights before resizing, which a true rotation needs.
    `coarsest` is by how much an image may lose resolution.
    """
    chosen = np.flatnonzero(rng.random(len(chances)) < chances)
    if not chosen.size:
        return
    views, images = _random_views(aspects[chosen], rng), batch["pixels"]
    height, width = images.shape[1:3]
    to_pixels = np.array([[width, 0, -0.5], [0, height, -0.5], [0, 0, 1]])
    for index, warp in zip(chosen, to_pixels @ views @ np.linalg.inv(to_pixels), strict=True):
        image = images[index]
        warped = cv2.warpPerspective(image, warp, (width, height), borderMode=cv2.BORDER_REPLICATE)
        image[:] = _degraded(warped, coarsest, rng).reshape(image.shape)
    batch["outline"][chosen] = _move(batch["outline"][chosen], views)
    if "boxes" in batch:
        batch["boxes"][chosen] = _move_boxes(batch["boxes"][chosen], views)


def normal(rng: Generator, spread: float, count: int | None = None) -> Any:
    """Normal draws that reach no further than twice their spread."""
    return np.fmod(rng.standard_normal(count), 2) * spread


def _matrices(*rows: tuple[Any, ...]) -> np.ndarray:
    entries = np.broadcast_arrays(*(entry for row in rows for entry in row))
    return np.stack(entries, -1).reshape(-1, 3, 3)


def _random_views(aspects: np.ndarray, rng: Generator) -> np.ndarray:
    """`(batch, 3, 3)` homographies between image fractions, framed to keep the whole word."""
    count = len(aspects)
    angle, slant, depth = (
        normal(rng, spread, count) * (rng.random(count) < chance)
        for spread, chance in ((math.radians(14), 0.6), (0.2, 0.4), (0.2, 0.4))
    )
    # A long word leaves its crop mostly empty if it turns as far as a short one.
    angle *= np.minimum(1.0, 2.5 / aspects)
    cos, sin = np.cos(angle), np.sin(angle)
    centre = _matrices((aspects, 0, -aspects / 2), (0, 1, -0.5), (depth, 0, 1 - depth / 2))
    views = _matrices((cos, slant - sin, 0), (sin, cos, 0), (0, 0, 1)) @ centre
    corners = _move(CORNERS.repeat(count, 0), views)
    margins = rng.uniform(0, 0.3, (4, count)) * rng.random(count) ** 2
    margins = (margins - rng.uniform(0, 0.06, (4, count))) * np.minimum(aspects, 1)
    left, top = corners.min(axis=1).T - margins[:2]
    width, height = corners.max(axis=1).T + margins[2:] - (left, top)
    frames = _matrices((1 / width, 0, -left / width), (0, 1 / height, -top / height), (0, 0, 1))
    return frames @ views


def _move(points: np.ndarray, views: np.ndarray) -> np.ndarray:
    moved = points.reshape(len(points), -1, 2) @ views[:, :, :2].swapaxes(1, 2)
    moved += views[:, None, :, 2]
    return (moved[..., :2] / moved[..., 2:]).reshape(points.shape)


def _move_boxes(boxes: np.ndarray, views: np.ndarray) -> np.ndarray:
    corners = [_move(boxes[..., pair], views) for pair in ([0, 1], [2, 1], [2, 3], [0, 3])]
    moved = np.concatenate([np.min(corners, axis=0), np.max(corners, axis=0)], axis=-1)
    return moved.clip(0, 1) * boxes.any(axis=-1, keepdims=True)  # padding stays zero


def _degraded(image: np.ndarray, coarsest: int, rng: Generator) -> np.ndarray:
    """Low resolution, inversion, contrast, uneven light and noise."""
    height, width = image.shape[:2]
    if rng.random() < 0.3:
        small = (-(-width // coarsest), -(-height // coarsest))
        coarse = cv2.resize(cv2.resize(image, small, interpolation=cv2.INTER_AREA), (width, height))
        share = rng.uniform(0.5, 1)
        image = cv2.addWeighted(image, 1 - share, coarse, share, 0)
    if rng.random() < 0.25:
        image = ~image
    planes = image.reshape(height, -1)  # OpenCV would take each channel by itself
    mean = cv2.mean(planes)[0]
    field = np.zeros((height, width), np.float32)
    for shape, most in (((2, 4), 0.7), ((height // 2, width // 2), 0.4)):  # light, then noise
        if rng.random() < 0.4:
            values = rng.standard_normal(shape, np.float32) * rng.uniform(0, most)
            field += cv2.resize(values, (width, height))
    spread = cv2.mean(cv2.absdiff(planes, np.full_like(planes, round(mean))))[0]
    gain = rng.uniform(0.6, 1.1)
    offset = mean * (1 - gain) + normal(rng, 12)
    field = field if image.ndim == 2 else field.repeat(image.shape[2], axis=1)
    return cv2.addWeighted(planes, gain, field, gain * spread, offset, dtype=cv2.CV_8U)
