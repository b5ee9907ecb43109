"""A photo's words as polygons: each level proposes those of its size, and the surest stand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from keras_str.config.detector import MAP_STRIDE
from keras_str.reading.photos.components import connected_components
from keras_str.reading.photos.levels import Detect, Levels, Maps, map_level
from keras_str.reading.photos.shapes import outline

# In pixels: the most that are seen whole at full size, and at any smaller size. Finer levels are
# seen only where there is a hint of small text.
WHOLE_AS_IT_IS, ALWAYS_SEEN, MOST_ENLARGED = 200_000, 3_300_000, 16_000_000
HINT, CUT_SHORT = 0.5, 0.15
SHORTEST_SIDE = 40
# Thicknesses in a level's pixels: those that it sees best, and those that need a finer one.
BEST, SMALL, TINY = (16.0, 56.0), 16, 12.0
CORE, SURE, FEWEST_CELLS = 0.43, 0.64, 3
# A faint find has at least this score, and at most so many cells for each square of its thickness.
FAINT, MOST_FAINT_CELLS = 0.5, 1.5 / MAP_STRIDE**2
# Two proposals are one word if they share this much of the smaller.
SAME_WORD = 0.4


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
    first = int(math.prod(levels.size(0)) > WHOLE_AS_IT_IS)
    while math.prod(levels.size(first)) > ALWAYS_SEEN:
        first += 1
    maps = map_level(detect, levels, first)
    found, level = list(_proposals(maps, first, hopeless)), first + 1
    while min(levels.size(level)) >= SHORTEST_SIDE:
        found += _proposals(map_level(detect, levels, level), level, hopeless)
        level += 1
    for level in range(first - 1, -2, -1):
        small = (maps.word > int(255 * HINT)) & (maps.thickness < SMALL)
        if not small.any() or (level < 0 and not _worth_enlarging(levels, maps, small)):
            break
        maps = map_level(detect, levels, level, small)
        # A thicker word may be cut short by a tile that was spared.
        found += _proposals(maps, level, hopeless, thickest=2.5 * SMALL)
    return _without_repeats([find for find in found if faint_too or not find.is_faint])


def _worth_enlarging(levels: Levels, maps: Maps, small: np.ndarray) -> bool:
    """It takes four times as long, which pays where tiny print is much of the text."""
    if math.prod(levels.size(-1)) > MOST_ENLARGED:
        return False
    tiny = np.count_nonzero(small & (maps.thickness < TINY))
    return bool(tiny > 0.3 * np.count_nonzero(maps.word > 127))


def _proposals(
    maps: Maps, level: int, hopeless: float, thickest: float = math.inf
) -> Iterator[Found]:
    for rows, columns in connected_components(maps.core > int(255 * CORE)):
        if len(rows) < FEWEST_CELLS:
            continue
        sureness = float(maps.core[rows, columns].mean()) / 255
        if sureness < FAINT:
            continue
        thickness = max(float(maps.thickness[rows, columns].mean()), 1.0)
        off_range = math.log2(max(BEST[0] / thickness, thickness / BEST[1], 1))
        score = sureness - 0.1 * off_range - CUT_SHORT * bool(maps.seams[rows, columns].any())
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
            stands[rivals[shared > SAME_WORD * np.minimum(areas[rivals], areas[index])]] = False
    return [word for word, kept in zip(found, stands, strict=True) if kept]
