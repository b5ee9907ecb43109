"""A word's polygon as a band with a top and a bottom, which can be unrolled and cut."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PIL import Image

from keras_str.reading.photos.levels import Levels

# What a crop shows beyond its word, in thicknesses: at each end, and above and below.
USUAL_MARGINS, SNUG_MARGINS = (0.15, 0.08), (0.0, -0.03)
CROP_HEIGHT, WIDEST_CROP = 48, 16_000


@dataclass(frozen=True)
class Band:
    """`polygon` runs along the top in reading order, and back along the bottom."""

    polygon: np.ndarray
    margins: tuple[float, float] = USUAL_MARGINS

    @classmethod
    def box(cls, middle: complex, length: float, height: float, direction: complex) -> "Band":
        offsets = length * np.array([-1, 1, 1, -1]) + height * np.array([-1j, -1j, 1j, 1j])
        corners = middle + direction * offsets / 2
        return cls(np.column_stack([corners.real, corners.imag]))

    @property
    def top(self) -> np.ndarray:
        return self.polygon[: len(self.polygon) // 2]

    @property
    def bottom(self) -> np.ndarray:
        return self.polygon[len(self.polygon) // 2 :][::-1]

    @cached_property
    def spine(self) -> np.ndarray:
        return (self.top + self.bottom) / 2

    @cached_property
    def height(self) -> float:
        return max(float(np.linalg.norm(self.top - self.bottom, axis=1).mean()), 1e-3)

    @cached_property
    def length(self) -> float:
        return max(float(np.linalg.norm(np.diff(self.spine, axis=0), axis=1).sum()), 1e-3)

    @cached_property
    def direction(self) -> complex:
        """A unit vector, as x + iy."""
        chord = complex(*(self.spine[-1] - self.spine[0]))
        return chord / abs(chord) if chord else 1

    def turned(self, quarters: int) -> "Band":
        """Read in another direction. Only a band of four corners takes an odd number."""
        return Band(np.roll(self.polygon, -quarters * len(self.polygon) // 4, axis=0))

    def squared(self, direction: complex) -> "Band":
        """The box around it that runs in `direction`."""
        points = self.polygon @ (1, 1j) / direction
        x, y = points.real, points.imag
        middle = complex(x.min() + x.max(), y.min() + y.max()) / 2 * direction
        return Band.box(middle, np.ptp(x), np.ptp(y), direction)

    def snug(self) -> "Band":
        """Cropped to the letters, without what lies around them."""
        return Band(self.polygon, SNUG_MARGINS)

    def part(self, start: float, end: float) -> "Band":
        """Between two shares of its length, which may lie beyond its ends."""
        top, bottom = self._edges(np.linspace(start, end, len(self.top)))
        return Band(np.concatenate([top, bottom[::-1]]))

    def share_at(self, x: float, crop: Image.Image) -> float:
        """How far along the band a column of its `crop` lies."""
        margin = self.margins[0] * self.height / self.length
        return x / crop.width * (1 + 2 * margin) - margin

    def crop(self, levels: Levels) -> Image.Image:
        """Unrolled, from the smallest level that has the detail."""
        level = max(int(math.log2(self.height / CROP_HEIGHT) + 0.3), 0)
        ends, sides = self.margins
        scale, margin = 2.0**-level, ends * self.height / self.length
        rows = max(round(self.height * (1 + 2 * sides) * scale), CROP_HEIGHT * 2 // 3)
        aspect = self.length * (1 + 2 * margin) / (self.height * (1 + 2 * sides))
        columns = min(max(round(rows * aspect), 2), WIDEST_CROP)
        cuts = np.unique(np.linspace(0, columns, len(self.top)).round().astype(int))
        top, bottom = self._edges(cuts / columns * (1 + 2 * margin) - margin)
        outward = sides * (bottom - top)
        rim = np.stack([top - outward, bottom + outward]) * scale
        start, end = np.floor(rim.min(axis=(0, 1)) - 2), np.ceil(rim.max(axis=(0, 1)) + 2)
        patch = Image.fromarray(levels.beyond_edges(level, start.astype(int), end.astype(int)))
        (top, bottom), cuts = (rim - start).tolist(), cuts.tolist()
        mesh = [
            ((cuts[i], 0, cuts[i + 1], rows), (*top[i], *bottom[i], *bottom[i + 1], *top[i + 1]))
            for i in range(len(cuts) - 1)
        ]
        return patch.transform(
            (columns, rows), Image.Transform.MESH, mesh, Image.Resampling.BICUBIC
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
