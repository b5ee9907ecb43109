"""Non-maximum suppression between levels, on the cells themselves."""

from keras_str.config.detector import MAP_STRIDE
from keras_str.reading.photos.components import Segments
from keras_str.reading.photos.pyramid import Pyramid, scale_of, size_at
from keras_str.reading.photos.scanning import LEVELS, Cells
from keras_str.system.arrays import Array, count, xp

# A word is a repeat if better ones cover this share of its core.
COVERED = 0.2
# No text is found at levels farther apart.
FARTHEST = 3


class CellGrid:
    """Finds a cell's number from its place. Where there is none, it is 0."""

    def __init__(self, cells: Cells, pyramid: Pyramid) -> None:
        # With a spare row and column before each level's. An unseen level takes no room.
        rows, columns = (size_at(LEVELS - 1, pyramid.size[n]) // MAP_STRIDE + 2 for n in (0, 1))
        areas = rows * xp.ints(xp.min(cells.level) < LEVELS) * columns
        self._cells, self._starts, self._columns = cells, xp.cumsum(areas) - areas, columns
        self._numbers = xp.scatter(xp.range(xp.size(cells.row)), self._index(), xp.sum(areas))

    def neighbours(self, coarser: int = 0, up: int = 0, left: int = 0) -> Array:
        return xp.take(self._numbers, self._index(coarser, up, left))

    def _index(self, coarser: int = 0, up: int = 0, left: int = 0) -> Array:
        cells, step = self._cells, 2**coarser
        start, width = (
            xp.take(v, cells.level + 1 + coarser) for v in (self._starts, self._columns)
        )
        return start + (cells.row // step + 1 - up) * width + cells.column // step + 1 - left


def surviving_words(
    cells: Cells, grid: CellGrid, lines: Segments, words: Segments, rank: Array, eligible: Array
) -> tuple[Array, Array]:
    """For each word, whether it is kept, and for each line, whether all its words are.

    A line loses only the words that lines of higher `rank` cover, so no word goes with its line.
    Repeating that until nothing changes gives the greedy result (Zheng et al. 2020).
    """
    finer = xp.concat(*[xp.range(xp.size(cells.row))] * FARTHEST)
    coarser = xp.concat(*(grid.neighbours(step + 1) for step in range(FARTHEST)))
    pairs = xp.places(coarser > 0)
    finer, coarser = xp.take(finer, pairs), xp.take(coarser, pairs)
    wins = xp.take(rank := lines.spread(rank), finer) > xp.take(rank, coarser)
    winner, loser = xp.where(wins, finer, coarser), xp.where(wins, coarser, finer)
    area = scale_of(cells.level) * scale_of(cells.level)
    shared, allowed = xp.take(area, finer), COVERED * words.sum(area)
    losers = Segments(xp.take(words.owner, loser), words.number)
    line_of_word, is_word = words.max(lines.owner), xp.range(words.number) > 0
    candidates = xp.take(eligible, line_of_word) & is_word

    def are_whole(kept: Array) -> Array:
        lost = xp.segment_sum(xp.ints(is_word & ~kept), line_of_word, lines.number)
        return eligible & (lost < 1)

    def advance(state: tuple[Array, Array]) -> tuple[Array, Array]:
        kept = state[0]
        covers = words.spread(kept) | lines.spread(are_whole(kept))
        now = candidates & (losers.sum(shared * xp.floats(xp.take(covers, winner))) < allowed)
        return now, count(~xp.equal(now, kept))

    kept, _ = xp.loop(lambda state: state[1] > 0, advance, (candidates, 1))
    return kept, are_whole(kept)
