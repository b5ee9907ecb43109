"""Which levels of a photo a detector sees, and how far each is trusted."""

import math
from collections.abc import Iterator

import numpy as np

from keras_str.reading.photos.levels import Detect, Levels, Maps, map_level

# In pixels: the most that are seen whole at full size, and at any smaller size. Finer levels are
# seen only where there is a hint of small text.
WHOLE_AS_IT_IS, ALWAYS_SEEN, MOST_ENLARGED = 200_000, 3_300_000, 16_000_000
HINT, CUT_SHORT = 0.5, 0.15
SHORTEST_SIDE = 40
# Thicknesses in a level's pixels: those that it sees best, and those that need a finer one.
BEST, SMALL, TINY = (16.0, 56.0), 16, 12.0
# Two proposals are the same text if they share this much of the smaller.
SAME_TEXT = 0.4


def scan(detect: Detect, levels: Levels, lines: bool = False) -> Iterator[tuple[int, Maps, float]]:
    """Each level that is worth seeing, its maps, and the thickest text that it may propose."""
    first = int(math.prod(levels.size(0)) > WHOLE_AS_IT_IS)
    while math.prod(levels.size(first)) > ALWAYS_SEEN:
        first += 1
    yield first, (maps := map_level(detect, levels, first, lines=lines)), math.inf
    level = first + 1
    while min(levels.size(level)) >= SHORTEST_SIDE:
        yield level, map_level(detect, levels, level, lines=lines), math.inf
        level += 1
    for level in range(first - 1, -2, -1):
        small = (maps.word > int(255 * HINT)) & (maps.thickness < SMALL)
        if not small.any() or (level < 0 and not _worth_enlarging(levels, maps, small)):
            break
        # A thicker word may be cut short by a tile that was spared.
        yield level, (maps := map_level(detect, levels, level, small, lines)), 2.5 * SMALL


def penalty(thickness: float, is_at_a_seam: bool) -> float:
    """What a proposal's score loses because another level probably sees it better."""
    off_range = math.log2(max(BEST[0] / thickness, thickness / BEST[1], 1))
    return 0.1 * off_range + CUT_SHORT * is_at_a_seam


def _worth_enlarging(levels: Levels, maps: Maps, small: np.ndarray) -> bool:
    """It takes four times as long, which pays where tiny print is much of the text."""
    if math.prod(levels.size(-1)) > MOST_ENLARGED:
        return False
    tiny = np.count_nonzero(small & (maps.thickness < TINY))
    return bool(tiny > 0.3 * np.count_nonzero(maps.word > 127))
