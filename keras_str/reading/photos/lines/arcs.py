"""From the cells of many cores to their outlines, all at once.

Every step is arithmetic, a gather, or a sum, minimum or maximum over segments, so that a graph can
do the same. Points and directions are x + iy.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keras_str.config.detector import MAP_STRIDE
from keras_str.images.polygons import CORE_INSET

# Along each edge of a curved outline.
POINTS = 9
# In thicknesses: the spread of cells from which their own shape outweighs the predicted direction,
# and how far a straight outline's middle may lie from its chord.
TELLING_SPREAD, STRAIGHT = 0.4, 0.2


@dataclass(frozen=True)
class Segments:
    """`owner` is each cell's segment. Each segment's cells stand together, from its `starts`."""

    owner: np.ndarray
    starts: np.ndarray

    @classmethod
    def of_sizes(cls, sizes: list[int]) -> "Segments":
        return cls(np.repeat(np.arange(len(sizes)), sizes), np.cumsum([0, *sizes[:-1]]))

    def sum(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts)

    def mean(self, values: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        weights = np.ones(len(values)) if weights is None else weights
        return self.sum(values * weights) / self.sum(weights)

    def range(self, values: np.ndarray) -> np.ndarray:
        return np.array([way.reduceat(values, self.starts) for way in (np.minimum, np.maximum)])

    def centred(self, values: np.ndarray) -> np.ndarray:
        return values - self.mean(values)[self.owner]


class Arcs(NamedTuple):
    """`top` and `bottom` are `(segments, POINTS)`. `along` and `tangent` are for each cell."""

    top: np.ndarray
    bottom: np.ndarray
    thickness: np.ndarray
    is_straight: np.ndarray
    along: np.ndarray
    tangent: np.ndarray

    def polygon(self, index: int) -> np.ndarray:
        step = POINTS - 1 if self.is_straight[index] else 1
        points = np.concatenate([self.top[index, ::step], self.bottom[index, ::-step]])
        return np.column_stack([points.real, points.imag])


def fit_arcs(
    cells: Segments,
    places: np.ndarray,
    core: np.ndarray,
    thickness: np.ndarray,
    direction: np.ndarray,
    prior: np.ndarray,
) -> Arcs:
    """The predicted directions give each segment a circle, and its cells' places correct that.

    Args:
        cells: Which segment each cell is in. The others have a value for each cell.
        places: Their centres, in pixels.
        core: The probability of a word's core, outside which the next two were not trained.
        thickness: In pixels.
        direction: As predicted.
        prior: The direction to lean towards.
    """
    each, weights = cells.owner, core + 1e-3
    thick = np.maximum(cells.mean(thickness, weights), 1)
    middle = cells.mean(places)
    offsets = places - middle[each]
    heading = cells.mean(direction + prior, weights)
    # Squares double the angles, so that both senses of an axis agree.
    axis = np.sqrt(cells.mean(offsets**2) + (TELLING_SPREAD * thick * heading) ** 2)
    axis = np.exp(1j * np.angle(axis))
    axis *= np.where((heading / axis).real < 0, -1, 1)

    # On a circle, direction = i * curvature * (place - centre).
    spread = cells.mean(np.abs(offsets) ** 2) + 1
    turn = direction - cells.mean(direction, weights)[each]
    curvature = cells.mean(turn * offsets.conj(), weights).imag / spread
    curvature *= np.where((cells.mean(direction, weights) / axis).real < 0, -1, 1)
    curvature = np.where(np.abs(curvature) < 1e-5, 1e-5, curvature)
    sag = curvature * spread / (1 + np.sqrt(np.maximum(1 - curvature**2 * spread, 0)))
    origin = middle - 1j * axis * sag
    ring = 1 + 1j * curvature[each] * (places - origin[each]) / axis[each]
    along, across = np.angle(ring) / curvature[each], (1 - np.abs(ring)) / curvature[each]

    first, last = cells.range(along) + np.array([[-1], [1]]) * MAP_STRIDE / 2
    # A narrow sign's inset follows its width, which the variance tells better than the ends do.
    width = np.sqrt(12 * cells.mean(cells.centred(along) ** 2) + MAP_STRIDE**2)
    grown = CORE_INSET * np.minimum(thick, width / (1 - 2 * CORE_INSET))
    steps = np.linspace(first - grown, last + grown, POINTS)
    centre = cells.mean(along)
    u, at = along - centre[each], steps - centre

    def regression(term: np.ndarray, values: np.ndarray, power: int) -> np.ndarray:
        doubt = (TELLING_SPREAD * thick) ** 2 * thick ** (2 * power - 2)
        return cells.mean(term * values) / (cells.mean(term**2) + doubt)

    slope, bend = regression(u, across, 1), regression(cells.centred(u**2), across, 2)
    residual = cells.centred(across - slope[each] * u - bend[each] * u**2)
    level = cells.mean(across) - bend * cells.mean(u**2) + slope * at + bend * at**2
    # In perspective, a core widens towards one end.
    widths = np.abs(residual) + MAP_STRIDE / 4
    growth = regression(u, widths, 1) / cells.mean(widths)
    edges = cells.range(residual / (1 + growth[each] * u).clip(0.6, 1.4))
    edges += np.array([[-1], [1]]) * (CORE_INSET * thick + MAP_STRIDE / 4)

    turned = axis * np.exp(1j * curvature * steps)
    spine = origin + (turned - axis) / (1j * curvature) + 1j * turned * level
    down = 1j * turned * np.exp(1j * np.arctan(slope + 2 * bend * at))
    chord = np.exp(1j * np.angle(spine[-1] - spine[0]))
    bulge = ((spine - spine[0]) / chord).imag
    is_straight = np.abs(bulge).max(axis=0) < STRAIGHT * thick
    spine += is_straight * 1j * chord * (bulge.mean(axis=0) - bulge)
    down = np.where(is_straight, 1j * chord, down) * (1 + growth * at).clip(0.6, 1.4)
    top, bottom = ((spine + down * edge).T for edge in edges)
    return Arcs(top, bottom, thick, is_straight, along, axis[each] * np.exp(1j * np.angle(ring)))
