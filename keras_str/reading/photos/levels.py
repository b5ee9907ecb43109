"""A photo at every power of two, and a detector's maps of each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from PIL import Image

from keras_str.config.detector import MAP_STRIDE, SIDE_STEP, LineConfig
from keras_str.reading.photos.parts import parts_around
from keras_str.reading.runtimes.base import Arrays, Runtime

# A detector's `photo` signature, on one `(1, height, width, 3)` batch.
Detect = Callable[[np.ndarray], Arrays]
# Larger levels are seen in tiles, each with a margin that only gives context.
WHOLE, TILE, MARGIN = 1344, 896, 64
GREY, SEAM = 128, 4


@dataclass(frozen=True)
class RuntimeDetect:
    """A `Detect` that brings its thresholds, if it is a detector of lines."""

    runtime: Runtime

    def __call__(self, photo: np.ndarray) -> Arrays:
        return self.runtime.call("photo", photo=photo)

    @property
    def lines(self) -> LineConfig | None:
        return self.runtime.detector.lines if self.runtime.detector else None


def line_config(detect: Detect) -> LineConfig | None:
    return getattr(detect, "lines", None)


class Levels:
    """Level n is the photo at 2^-n of its size. Each is made when it is first needed."""

    def __init__(self, photo: Image.Image) -> None:
        self.photo, self._images = photo, {0: photo}

    def size(self, level: int) -> tuple[int, int]:
        width, height = (int(np.ceil(side * 2.0**-level)) for side in self.photo.size)
        return width, height

    def pixels(self, level: int, box: tuple[int, int, int, int]) -> np.ndarray:
        """RGB within a box that lies inside the level."""
        left, top, right, bottom = box
        if level < 0:
            source = tuple(edge * 2.0**level for edge in box)
            part = self.photo.resize((right - left, bottom - top), Image.Resampling.BICUBIC, source)  # type: ignore[arg-type]
        else:
            part = self._image(level).crop(box)
        return np.asarray(part.convert("RGB"))

    def beyond_edges(self, level: int, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """As `pixels`, between any two corners. Outside the level, its edge repeats."""
        size = np.array(self.size(level))
        first = start.clip(0, size - 1)
        last = end.clip(first + 1, size)
        inside = self.pixels(level, (*first.tolist(), *last.tolist()))
        if (first == start).all() and (last == end).all():
            return inside
        columns, rows = (np.arange(a, b) - c for a, b, c in zip(start, end, first, strict=True))
        return inside.take(rows, 0, mode="clip").take(columns, 1, mode="clip")

    def _image(self, level: int) -> Image.Image:
        if level not in self._images:
            self._images[level] = self._image(level - 1).reduce(2)
        return self._images[level]


@dataclass(frozen=True)
class Maps:
    """`(height / 2, width / 2)` bytes: two probabilities from 0 to 255, and a thickness.

    `seams` are the cells along the edges of what was seen, where a word may be cut short. The
    others are empty unless they were asked for. `direction` has x and y, from -1 to 1 in a byte.
    """

    core: np.ndarray
    word: np.ndarray
    thickness: np.ndarray
    seams: np.ndarray
    line: np.ndarray
    direction: np.ndarray
    stacked: np.ndarray


def map_level(
    detect: Detect,
    levels: Levels,
    level: int,
    wanted: np.ndarray | None = None,
    lines: bool = False,
) -> Maps:
    """With `wanted`, a mask of the next coarser level's cells, only the parts near it are seen."""
    width, height = levels.size(level)
    shape = (-(-height // MAP_STRIDE), -(-width // MAP_STRIDE))
    maps = {name: np.zeros(shape, np.uint8) for name in ("core", "word", "thickness")}
    for name, depth in (("line", ()), ("direction", (2,)), ("stacked", ())):
        maps[name] = np.zeros((*shape, *depth) if lines else 0, np.uint8)
    seams = np.zeros(shape, bool)
    parts = [(0, height, 0, width)] if wanted is None else parts_around(wanted, 2 * MAP_STRIDE)
    for y, y_end, x, x_end in parts:
        y_end, x_end = min(y_end, height), min(x_end, width)
        tiles = product(_spans(y, y_end), _spans(x, x_end))
        for (top, bottom, above, below), (left, right, before, after) in tiles:
            coarse = 2 * MAP_STRIDE
            if wanted is not None and not _cells(wanted, above, below, before, after, coarse).any():
                continue
            outputs = detect(_padded(levels.pixels(level, (before, above, after, below)))[None])
            for name, whole in maps.items():
                if not whole.size:
                    continue
                values = _as_bytes(name, outputs[name][0])
                own = _cells(values, top - above, bottom - above, left - before, right - before)
                _cells(whole, top, bottom, left, right)[:] = (own + 0.5).clip(0, 255)
        rim = _cells(seams, y, y_end, x, x_end)
        rim[:SEAM] |= y > 0
        rim[-SEAM:] |= y_end < height
        rim[:, :SEAM] |= x > 0
        rim[:, -SEAM:] |= x_end < width
    return Maps(**maps, seams=seams)


def _as_bytes(name: str, values: np.ndarray) -> np.ndarray:
    if name == "direction":
        return (values + 1) * 127.5
    return values[..., 0] * (1 if name == "thickness" else 255)


def _spans(first: int, last: int) -> Iterator[tuple[int, int, int, int]]:
    """Each tile's start and end along one side, without its margins and with them."""
    count = 1 if last - first <= WHOLE else -(-(last - first) // TILE)
    step = -(-(last - first) // (count * SIDE_STEP)) * SIDE_STEP
    for start in range(first, last, step):
        end = min(start + step, last)
        yield start, end, max(start - MARGIN, first), min(end + MARGIN, last)


def _cells(
    cells: np.ndarray, top: int, bottom: int, left: int, right: int, stride: int = MAP_STRIDE
) -> np.ndarray:
    return cells[top // stride : -(-bottom // stride), left // stride : -(-right // stride)]


def _padded(pixels: np.ndarray) -> np.ndarray:
    spare = [(0, -side % SIDE_STEP) for side in pixels.shape[:2]]
    return np.pad(pixels, [*spare, (0, 0)], constant_values=GREY)
