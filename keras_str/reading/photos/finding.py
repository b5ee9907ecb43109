"""A photo's words as polygons: each level proposes those of its size, and the surest stand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from keras_str.config.detector import MAP_STRIDE
from keras_str.reading.photos.components import connected_components
from keras_str.reading.photos.levels import Detect, Levels, Maps
from keras_str.reading.photos.pyramid import SAME_TEXT, penalty, scan
from keras_str.reading.photos.shapes import outline

CORE, SURE, FEWEST_CELLS = 0.43, 0.64, 3
# A faint find has at least this score, and at most so many cells for each square of its thickness.
FAINT, MOST_FAINT_CELLS = 0.5, 1.5 / MAP_STRIDE**2


@dataclass(frozen=True)
class Found:
    """`polygon` is in the photo's pixels, clockwise, with as many points below as above.

    One that `is_faint` is too doubtful to be a word on its own, but may be part of a phrase.
    """

    polygon: np.ndarray
    thickness: float
    score: float
    is_faint: bool = False


def find_words(
    detect: Detect, levels: Levels, hopeless: float = -math.inf, faint_too: bool = False
) -> list[Found]:
    """Those that score above `hopeless`, the surest first, and perhaps small faint ones."""
    found = [
        find
        for level, maps, thickest in scan(detect, levels)
        for find in _proposals(maps, level, hopeless, thickest)
    ]
    return _without_repeats([find for find in found if faint_too or not find.is_faint])


def _proposals(maps: Maps, level: int, hopeless: float, thickest: float) -> Iterator[Found]:
    for rows, columns in connected_components(maps.core > int(255 * CORE)):
        if len(rows) < FEWEST_CELLS:
            continue
        sureness = float(maps.core[rows, columns].mean()) / 255
        if sureness < FAINT:
            continue
        thickness = max(float(maps.thickness[rows, columns].mean()), 1.0)
        score = sureness - penalty(thickness, bool(maps.seams[rows, columns].any()))
        is_clear = sureness >= SURE and score > hopeless
        is_small = len(rows) < MOST_FAINT_CELLS * thickness**2
        if (is_clear or (is_small and score > FAINT)) and thickness < thickest:
            polygon = outline((np.column_stack([columns, rows]) + 0.5) * MAP_STRIDE, thickness)
            yield Found(polygon * 2.0**level, thickness * 2.0**level, score, not is_clear)


def _without_repeats(found: list[Found]) -> list[Found]:
    found = sorted(found, key=lambda word: (word.is_faint, -word.score))
    shapes = shapely.make_valid(np.array([shapely.Polygon(f.polygon) for f in found], object))
    tree, areas, stands = shapely.STRtree(shapes), shapely.area(shapes), np.ones(len(found), bool)
    for index, shape in enumerate(shapes):
        if stands[index]:
            rivals = tree.query(shape)
            rivals = rivals[(rivals > index) & stands[rivals]]
            shared = shapely.area(shapely.intersection(shape, shapes[rivals]))
            stands[rivals[shared > SAME_TEXT * np.minimum(areas[rivals], areas[index])]] = False
    return [word for word, kept in zip(found, stands, strict=True) if kept]
