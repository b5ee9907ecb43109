"""Cutting a word out of a whole photo."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from PIL import Image

from keras_str.errors import ImageError

Crop = Literal["rectangle", "tight"]
Region = Sequence[float] | Sequence[Sequence[float]] | np.ndarray


def crop_region(photo: Image.Image, region: Region, crop: Crop = "rectangle") -> Image.Image:
    """Cut out a box (left, top, right, bottom) or a polygon.

    A polygon runs along the word's top and back along its bottom. `rectangle` takes its bounding
    rectangle; `tight` unrolls it, which needs as many points below as above.
    """
    points = np.asarray(region, np.float64)
    if points.size < 4 or points.size % 2 or points.shape == (6,) or not np.isfinite(points).all():
        raise ImageError(
            f"expected a box of 4 numbers or a polygon of (x, y) points; received {region}"
        )
    points = points.reshape(-1, 2)
    if len(points) == 2 and (points[1] <= points[0]).any():
        raise ImageError(f"a box is (left, top, right, bottom); received {region}")
    left, top = np.floor(points.min(axis=0)).clip(0, photo.size).astype(int).tolist()
    right, bottom = np.ceil(points.max(axis=0)).clip(0, photo.size).astype(int).tolist()
    if left >= right or top >= bottom:
        raise ImageError(
            f"the region {points.tolist()} covers no part of the {photo.width}×{photo.height} photo"
        )
    if crop == "rectangle" or len(points) == 2 or len(points) % 2:
        return photo.crop((left, top, right, bottom))
    return _unroll(photo, points)


def _unroll(photo: Image.Image, points: np.ndarray) -> Image.Image:
    top, bottom, edges = _strips(points)
    height = round(np.linalg.norm(top - bottom, axis=1).mean())
    if not 0 < edges[-1] * height <= 16 * photo.width * photo.height:
        raise ImageError(f"the region {points.tolist()} is empty, or reaches far outside the photo")
    mesh = [
        ((edges[i], 0, edges[i + 1], height), (*top[i], *bottom[i], *bottom[i + 1], *top[i + 1]))
        for i in range(len(edges) - 1)
        if edges[i] < edges[i + 1]
    ]
    return photo.transform(
        (edges[-1], height), Image.Transform.MESH, mesh, Image.Resampling.BILINEAR
    )


def point_in_photo(
    photo: Image.Image, region: Region, size: tuple[int, int], x: float, y: float
) -> tuple[float, float]:
    """Where the pixel (x, y) of the region's tight crop, of this `size`, lies in the photo."""
    points = np.asarray(region, np.float64).reshape(-1, 2)
    if len(points) == 2 or len(points) % 2:
        left, top = np.floor(points.min(axis=0)).clip(0, photo.size).tolist()
        return left + x, top + y
    top, bottom, edges = _strips(points)
    above, below = (
        np.array([np.interp(x, edges, side[:, axis]) for axis in (0, 1)]) for side in (top, bottom)
    )
    return tuple((above + (below - above) * y / size[1]).tolist())


def _strips(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """The top and bottom points in reading order, and each pair's column once unrolled."""
    top, bottom = points[: len(points) // 2], points[len(points) // 2 :][::-1]
    lengths = np.linalg.norm(np.diff((top + bottom) / 2, axis=0), axis=1)
    return top, bottom, np.concatenate([[0], lengths.cumsum()]).round().astype(int).tolist()
