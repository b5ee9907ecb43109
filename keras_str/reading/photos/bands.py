"""A word's polygon as a band with a top and a bottom, which can be unrolled and cut."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image

from keras_str.reading.photos.levels import Levels

# What a crop shows beyond its word, in thicknesses: at each end, and above and below.
END_MARGIN, SIDE_MARGIN = 0.15, 0.08
CROP_HEIGHT, WIDEST_CROP = 48, 16_000


@dataclass(frozen=True)
class Band:
    """`polygon` runs along the top in reading order, and back along the bottom."""

    polygon: np.ndarray

    @property
    def top(self) -> np.ndarray:
        return self.polygon[: len(self.polygon) // 2]

    @property
    def bottom(self) -> np.ndarray:
        return self.polygon[len(self.polygon) // 2 :][::-1]

    @property
    def spine(self) -> np.ndarray:
        return (self.top + self.bottom) / 2

    @property
    def height(self) -> float:
        return max(float(np.linalg.norm(self.top - self.bottom, axis=1).mean()), 1e-3)

    @property
    def length(self) -> float:
        return max(float(np.linalg.norm(np.diff(self.spine, axis=0), axis=1).sum()), 1e-3)

    @property
    def direction(self) -> complex:
        """A unit vector, as x + iy."""
        chord = complex(*(self.spine[-1] - self.spine[0]))
        return chord / abs(chord) if chord else 1

    def turned(self, quarters: int) -> "Band":
        """Read in another direction. Only a band of four corners takes an odd number."""
        return Band(np.roll(self.polygon, -quarters * len(self.polygon) // 4, axis=0))

    def part(self, start: float, end: float) -> "Band":
        """Between two shares of its length, which may lie beyond its ends."""
        top, bottom = self._edges(np.linspace(start, end, len(self.top)))
        return Band(np.concatenate([top, bottom[::-1]]))

    def share_at(self, x: float, crop: Image.Image) -> float:
        """How far along the band a column of its `crop` lies."""
        margin = END_MARGIN * self.height / self.length
        return x / crop.width * (1 + 2 * margin) - margin

    def crop(self, levels: Levels) -> Image.Image:
        """Unrolled, from the smallest level that has the detail."""
        level = max(int(math.log2(self.height / CROP_HEIGHT) + 0.3), 0)
        scale, margin = 2.0**-level, END_MARGIN * self.height / self.length
        rows = max(round(self.height * (1 + 2 * SIDE_MARGIN) * scale), CROP_HEIGHT * 2 // 3)
        aspect = self.length * (1 + 2 * margin) / (self.height * (1 + 2 * SIDE_MARGIN))
        columns = min(max(round(rows * aspect), 2), WIDEST_CROP)
        top, bottom = self._edges(np.linspace(-margin, 1 + margin, columns))
        down = np.linspace(-SIDE_MARGIN, 1 + SIDE_MARGIN, rows)[:, None, None]
        places = (top + (bottom - top) * down) * scale - 0.5
        rim, size = places[[0, -1]].reshape(-1, 2), np.array(levels.size(level))
        start = np.floor(rim.min(axis=0) - 2).clip(0, size - 1).astype(int)
        end = np.ceil(rim.max(axis=0) + 3).clip(start + 1, size).astype(int)
        patch = levels.pixels(level, (*start.tolist(), *end.tolist()))
        grid = (places - start).astype(np.float32)
        return Image.fromarray(
            cv2.remap(patch, grid, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)  # type: ignore[call-overload]
        )

    def _edges(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        places = shares * (len(self.top) - 1)
        strip = places.astype(int).clip(0, len(self.top) - 2)
        within = (places - strip)[:, None]
        top, bottom = (
            side[strip] + (side[strip + 1] - side[strip]) * within
            for side in (self.top, self.bottom)
        )
        return top, bottom
