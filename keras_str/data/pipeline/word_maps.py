"""Drawing labelled polygons as the maps that a detector learns."""

import functools
from collections.abc import Sequence

import cv2
import numpy as np
import shapely

from keras_str.config.detector import MAP_STRIDE
from keras_str.data.pipeline.line_maps import FRACTION_BITS, line_maps, ribbon_of
from keras_str.data.sample import Box
from keras_str.images.polygons import CORE_INSET, corners, signed_area, thickness

MAPS = ("core", "core_weight", "word", "word_weight", "thickness")
# In pixels. Thinner words run together, so only the map of whole words learns from them.
THINNEST_CORE = 6.0
# Words of this thickness have the ground's weight. Thicker ones have more cells, and so get less.
EVEN_THICKNESS, WEIGHTS = 28.0, (0.4, 2.0)
# A lone character has few cells, and would cost little if it were missed.
LONE_WEIGHT = 2.0


def word_maps(boxes: Sequence[Box], side: int, lines: bool = False) -> np.ndarray:
    """`(len(MAPS), side / 2, side / 2)`, for boxes in the pixels of a square of this side.

    With `lines`, the `LINE_MAPS` follow, and a narrow sign is as thick as its side edge is long.
    """
    ribbons = [ribbon_of(box) if lines else None for box in boxes]
    words = []
    for box, ribbon in zip(boxes, ribbons, strict=True):
        polygon = padded = corners(box.points)
        thick = thickness(polygon)
        if ribbon and ribbon.length < ribbon.height:  # the usual inset would leave it no core
            thick = ribbon.height
            padded = ribbon.lengthened(CORE_INSET * thick - ribbon.inset)
        words.append((box.text is not None, thick, polygon, padded))
    # Later ones cover earlier ones, and their rims keep the cores of overlapping words apart.
    words.sort(key=lambda word: (word[0], -word[1]))
    # Each pixel gets the number of a row of values: the ground's, or a word's rim's or core's.
    numbers, rows = np.zeros((side, side), np.int32), [(0.0, 1.0, 0.0, 1.0, 0.0)]
    rims = _insets([word[2] for word in words], [0.0] * len(words))
    cores = _insets([word[3] for word in words], [CORE_INSET * word[1] for word in words])
    for (legible, thick, polygon, _), *insets in zip(words, rims, cores, strict=True):
        weight = min(max(EVEN_THICKNESS / max(thick, 1), WEIGHTS[0]), WEIGHTS[1]) * legible
        weight *= LONE_WEIGHT if lines and abs(signed_area(polygon)) < thick**2 * 1.2 else 1
        for in_core, outlines in enumerate(insets[: 1 + legible]):
            for outline in outlines:
                cv2.fillPoly(numbers, [outline], len(rows), shift=FRACTION_BITS)
            rows.append((in_core, weight * (thick >= THINNEST_CORE), legible, weight, thick))
    table, steps = np.array(rows, np.float32).T.copy(), range(MAP_STRIDE)
    cells = [numbers[y::MAP_STRIDE, x::MAP_STRIDE] for y in steps for x in steps]
    maps = np.empty((len(MAPS), *cells[0].shape), np.float32)
    maps[:] = table[:, :1, None]
    y, x = np.nonzero(functools.reduce(np.bitwise_or, cells))  # most cells are ground
    values = table.take([cell[y, x] for cell in cells], axis=1)
    maps[:, y, x] = np.concatenate([values[:-1].mean(axis=1), values[-1:].max(axis=1)])
    return np.concatenate([maps, line_maps(boxes, ribbons, *maps[:2])]) if lines else maps


def _insets(polygons: list[np.ndarray], distances: list[float]) -> list[list[np.ndarray]]:
    """For each polygon, the outlines at its distance inside it, as OpenCV takes them."""
    insets: list[list[np.ndarray]] = [[] for _ in polygons]
    if not polygons:
        return insets
    owners = np.repeat(range(len(polygons)), list(map(len, polygons)))
    shapes = shapely.polygons(shapely.linearrings(np.concatenate(polygons), indices=owners))
    # Half a pixel more, since OpenCV fills the pixels that the outline touches too.
    shapes = shapely.buffer(shapes, -0.5 - np.array(distances), join_style="mitre")
    parts, owners = shapely.get_parts(shapes, return_index=True)
    points = ((shapely.get_coordinates(parts) - 0.5) * (1 << FRACTION_BITS)).round()
    outlines = np.split(points.astype(np.int32), np.cumsum(shapely.get_num_coordinates(parts)))
    for owner, outline in zip(owners, outlines, strict=False):
        if len(outline):
            insets[owner].append(outline)
    return insets
