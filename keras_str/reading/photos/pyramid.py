"""A photo at every power of two. Level n has 2^-n of its size, and level -1 is enlarged."""

from typing import Protocol

import numpy as np
from PIL import Image

from keras_str.system.arrays import Array, constant, xp

# From level -1 to one at which any photo is a pixel.
SCALES = constant(2.0 ** np.arange(-1, 31))
GREY = 128


class Pyramid(Protocol):
    """Pixels are uint8 RGB. Sizes and corners are `(2,)` integers, with the row first."""

    size: Array

    def tile(self, level: Array, start: Array, end: Array) -> Array:
        """Between two even corners. Beyond the level's end it is grey."""

    def unrolled(self, level: Array, band: Array, rows: Array, columns: Array) -> Array:
        """A band in the level's pixels, as a rectangle. Outside the level, its edge repeats."""


def scale_of(level: Array) -> Array:
    return xp.take(SCALES, level + 1)


def size_at(level: Array, side: Array) -> Array:
    return xp.ints((xp.floats(side) - 0.5) / scale_of(level)) + 1


class ImagePyramid:
    """Each level is made when it is first needed."""

    def __init__(self, photo: Image.Image) -> None:
        self.size, self._images = constant(photo.size[::-1]), {0: photo}

    def tile(self, level: int, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        zoom = 1 + (level < 0)
        part = self._part(max(level, 0), start // zoom, end // zoom)
        part = part.resize((zoom * part.width, zoom * part.height), Image.Resampling.BILINEAR)
        tile = np.full((*(end - start), 3), GREY, np.uint8)
        tile[: part.height, : part.width] = part
        return tile

    def unrolled(self, level: int, band: np.ndarray, rows: int, columns: int) -> np.ndarray:
        points = band.reshape(2, 2, -1).transpose(0, 2, 1)  # edge, point, x and y
        start = np.floor(points.min((0, 1))[::-1]).astype(int) - 2
        end = np.ceil(points.max((0, 1))[::-1]).astype(int) + 2
        first = start.clip(0, size_at(level, self.size) - 1)
        part = self._part(level, first, np.maximum(end, first + 1))
        if (first != start).any() or part.size != tuple(end - start)[::-1]:
            down, across = map(np.arange, start - first, end - first)
            pixels = np.asarray(part).take(down, 0, mode="clip").take(across, 1, mode="clip")
            part = Image.fromarray(pixels)
        top, bottom = (points - start[::-1]).tolist()
        cuts = range(0, columns + 1, columns // (len(top) - 1))
        mesh = [
            ((cuts[i], 0, cuts[i + 1], rows), (*top[i], *bottom[i], *bottom[i + 1], *top[i + 1]))
            for i in range(len(top) - 1)
        ]
        size = int(columns), int(rows)
        part = part.transform(size, Image.Transform.MESH, mesh, Image.Resampling.BILINEAR)
        return np.asarray(part)

    def _part(self, level: int, start: np.ndarray, end: np.ndarray) -> Image.Image:
        image = self._image(int(level))
        box = *start[::-1].tolist(), *np.minimum(end[::-1], image.size).tolist()
        return image.crop(box).convert("RGB")

    def _image(self, level: int) -> Image.Image:
        if level not in self._images:
            self._images[level] = self._image(level - 1).reduce(2)
        return self._images[level]
