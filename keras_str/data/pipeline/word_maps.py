"""Drawing labelled polygons as the maps that a detector learns."""

from collections.abc import Iterable

import cv2
import numpy as np
import shapely

from keras_str.config.detector import MAP_STRIDE
from keras_str.data.sample import Box
from keras_str.images.polygons import CORE_INSET, corners, thickness

MAPS = ("core", "core_weight", "word", "word_weight", "thickness")
# In pixels. Thinner words run together, so only the map of whole words learns from them.
THINNEST_CORE = 6.0
# Words of this thickness have the ground's weight. Thicker ones have more cells, and so get less.
EVEN_THICKNESS, WEIGHTS = 28.0, (0.4, 2.0)
FRACTION_BITS = 4


def word_maps(boxes: Iterable[Box], side: int) -> np.ndarray:
    """`(len(MAPS), side / 2, side / 2)`, for boxes in the pixels of a square of this side."""
    maps = np.zeros((len(MAPS), side, side), np.float32)
    core, core_weight, word, word_weight, thicknesses = maps
    core_weight[:] = word_weight[:] = 1
    polygons = ((corners(box.points), box.text is not None) for box in boxes)
    seen = [
        (legible, thickness(polygon), polygon)
        for polygon, legible in polygons
        if (polygon.max(axis=0) > 0).all() and (polygon.min(axis=0) < side).all()
    ]
    # Later ones cover earlier ones, and their rims keep the cores of overlapping words apart.
    for legible, thick, polygon in sorted(seen, key=lambda entry: (entry[0], -entry[1])):
        weight = float(np.clip(EVEN_THICKNESS / max(thick, 1), *WEIGHTS)) * legible
        for plane, value in (
            (core, 0),
            (core_weight, weight * (thick >= THINNEST_CORE)),
            (word, legible),
            (word_weight, weight),
            (thicknesses, thick),
        ):
            _fill(plane, _inset(polygon, 0), value)
        if legible:
            _fill(core, _inset(polygon, CORE_INSET * thick), 1)
    size = (side // MAP_STRIDE,) * 2
    small = np.stack([cv2.resize(plane, size, interpolation=cv2.INTER_AREA) for plane in maps])
    small[-1] = thicknesses[::MAP_STRIDE, ::MAP_STRIDE]
    for row, column in ((0, 1), (1, 0), (1, 1)):
        np.maximum(small[-1], thicknesses[row::MAP_STRIDE, column::MAP_STRIDE], out=small[-1])
    return small


def _inset(polygon: np.ndarray, distance: float) -> list[np.ndarray]:
    """Half a pixel more, since OpenCV fills the pixels that the outline touches too."""
    shape = shapely.Polygon(polygon).buffer(-distance - 0.5, join_style="mitre")
    return [shapely.get_coordinates(part) for part in shapely.get_parts(shape) if not part.is_empty]


def _fill(plane: np.ndarray, polygons: list[np.ndarray], value: float) -> None:
    for polygon in polygons:
        fixed = ((polygon - 0.5) * (1 << FRACTION_BITS)).round().astype(np.int32)
        cv2.fillPoly(plane, [fixed], float(value), shift=FRACTION_BITS)
