"""A photo's lines and their words: each level proposes some, and the best of any that overlap."""

import math
from typing import NamedTuple

from keras_str.config.detector import MAP_STRIDE, LineConfig
from keras_str.reading.photos.arcs import fit_arcs
from keras_str.reading.photos.bands import sizes
from keras_str.reading.photos.components import Segments, connected_components
from keras_str.reading.photos.pyramid import Pyramid, scale_of
from keras_str.reading.photos.scanning import SMALL, Cells, Detect, reach_the_unseen, scan
from keras_str.reading.photos.suppression import CellGrid, surviving_words
from keras_str.reading.photos.vectors import Vector
from keras_str.system.arrays import Array, previous, rows_of, sign, sorted_by, xp

# In thicknesses. A taller line is wavy or of mixed sizes, so it is read word by word.
TALLEST_LINE = 1.6
# A level sees text best from `SMALL` to this thickness. Each doubling beyond costs some score.
THICKEST, OFF_RANGE = 40.0, 0.1
# For each doubling of a line's length, so that a whole line outranks a piece of it.
LENGTH_BONUS = 0.03
# For a line at the edge of what its level saw, if it is thick enough for the coarser level.
CUT_OFF, THICK_ENOUGH = 0.2, 26.0
# The area of a core, in square thicknesses, that is less than any letter's.
SPECK = 0.03


class Lines(NamedTuple):
    """`is_plain` if it can be read as one straight crop. `sense` is how sure its direction is."""

    band: Array
    score: Array
    sense: Array
    is_plain: Array
    is_stacked: Array


class Words(NamedTuple):
    """Sorted by `line`, and along it. Each core's `start` and `end` are shares of its length."""

    band: Array
    line: Array
    start: Array
    end: Array


def detect_lines(
    detect: Detect, pyramid: Pyramid, config: LineConfig, least: float, turns: bool = True
) -> tuple[Lines, Words]:
    """Those that score at least `least`. Without `turns`, none runs from right to left."""
    cells, areas = scan(detect, pyramid, config.threshold)
    grid, number = CellGrid(cells, pyramid), xp.range(xp.size(cells.row))
    left, above = grid.neighbours(left=1), grid.neighbours(up=1)
    words = connected_components(cells.core > config.threshold, left, above)
    gap = xp.floats(cells.column - previous(cells.column))
    is_bridged = xp.equal(cells.row, previous(cells.row)) & (gap > 1) & (gap < cells.reach)
    lines = connected_components(number > 0, xp.where(is_bridged, number - 1, left), above)

    in_word = xp.floats(words.owner > 0)
    thickness = xp.maximum(lines.mean(cells.thickness, in_word), 1.0)
    off_range = xp.maximum(xp.maximum(SMALL / thickness, thickness / THICKEST), 1.0)
    score = lines.mean(cells.core, in_word) - OFF_RANGE * _log2(off_range)
    rank = score + LENGTH_BONUS * _log2(lines.sizes * MAP_STRIDE**2 / (thickness * thickness))
    may_be_cut = reach_the_unseen(cells, lines, thickness, areas) & (thickness > THICK_ENOUGH)
    rank -= CUT_OFF * xp.floats(may_be_cut)
    eligible = (score >= least) & (lines.sum(in_word) > 0)
    kept, is_whole = surviving_words(cells, grid, lines, words, rank, eligible)

    # What is left of a broken line are lines of one word, unless they are specks.
    word_thickness = words.mean(cells.thickness) / MAP_STRIDE
    kept &= words.sizes > SPECK * word_thickness * word_thickness
    alone = (lines.number + words.owner) * xp.ints(words.spread(kept))
    line = xp.where(lines.spread(is_whole), lines.owner, alone)
    live = xp.places(line > 0)
    line, word, score = (xp.take(v, live) for v in (line, words.owner, lines.spread(score)))
    return _outlined(
        rows_of(cells, live), Segments.of(line), Segments.of(word), score, config, turns
    )


def _outlined(
    cells: Cells, lines: Segments, words: Segments, score: Array, config: LineConfig, turns: bool
) -> tuple[Lines, Words]:
    direction = Vector(cells.direction_x, cells.direction_y).map(lines.mean, cells.core)
    # A line in doubt runs as most of the photo's do.
    usual = (direction.map(xp.sum) + Vector(0.1, 0.0)).unit
    direction += usual * config.upright
    heading = direction.unit
    line_arcs = fit_arcs(lines, cells, heading if turns else heading * sign(heading.x))
    word_arcs = fit_arcs(words, cells, line_arcs.tangent.map(words.mean).unit)

    def in_photo(bands: Array, segments: Segments) -> Array:
        return bands * xp.reshape(scale_of(segments.min(cells.level)), -1, 1, 1)

    is_even = sizes(line_arcs.bands)[1] < TALLEST_LINE * line_arcs.thickness
    is_stacked = lines.mean(cells.stacked, cells.core) > 0.5
    is_plain = line_arcs.is_straight & is_even & ~is_stacked
    line, share = words.min(lines.owner), line_arcs.share
    found = Words(in_photo(word_arcs.bands, words), line, words.min(share), words.max(share))
    sense = xp.abs(direction.dot(line_arcs.tangent.map(lines.mean).unit))
    return (
        Lines(
            in_photo(line_arcs.bands, lines),
            lines.max(score),
            sense,
            is_plain,
            is_stacked,
        ),
        rows_of(found, sorted_by(line, words.mean(share))),
    )


def _log2(values: Array) -> Array:
    return xp.log(values) / math.log(2)
