"""Running the detector over the pyramid: coarse levels whole, fine ones where text is small."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from keras_str.config.detector import MAP_STRIDE, SIDE_STEP
from keras_str.reading.photos.components import Segments
from keras_str.reading.photos.pyramid import SCALES, Pyramid, size_at
from keras_str.system.arrays import Array, column, constant, count, rows_of, xp

# From `(1, height, width, 3)` pixels to the maps of a `Detector`.
Detect = Callable[[Array], Mapping[str, Array]]
LEVELS = np.arange(len(SCALES) - 1, dtype=np.int32)
# In pixels: the most that are seen whole at full size, at any smaller size, and enlarged.
WHOLE_AS_IT_IS, ALWAYS_SEEN, MOST_ENLARGED = 200_000, 6_500_000, 16_000_000
SHORTEST_SIDE, BEYOND = 40, 1000
# Thinner text is seen again at the next level. Enlarging pays if this share of it is tiny.
SMALL, TINY, TINY_SHARE = 16.0, 12.0, 0.3
# From this probability of a word, a place is worth a closer look.
HINT = 0.4
# The sides that tiles may have, and the least that is seen around small text and in whole levels.
TILES, CONTEXT = constant([224, 448, 672]), (24, 56)
# In thicknesses: without a map of lines, cores in a row that lie this close are one line.
WIDEST_GAP = 1.3


class Cells(NamedTuple):
    """The cells of all the maps that are in a line's core. `reach` bridges a gap to the left."""

    level: Array
    row: Array
    column: Array
    core: Array
    thickness: Array
    direction_x: Array
    direction_y: Array
    stacked: Array
    reach: Array


class _Seen(NamedTuple):
    """`Cells` as two tables, the `areas` of `scan`, and the place and thickness of some words."""

    places: Array
    values: Array
    areas: Array
    points: Array
    thickness: Array


class _Progress(NamedTuple):
    level: Array
    tiles: Array
    next_tile: Array
    seen: _Seen


_NOTHING = _Seen(
    constant([[LEVELS[-5], 0, 0]]),
    constant([[0, 1.0, 0, 0, 0, 0]]),
    constant([[0, 0, 0, 0, 0]]),
    constant([[0, 0]]),
    constant([SMALL]),
)


def scan(detect: Detect, pyramid: Pyramid, threshold: float) -> tuple[Cells, Array]:
    """The cells, and the level, top, left, bottom and right of each area that was searched."""
    heights, widths = (size_at(LEVELS, pyramid.size[axis]) for axis in (0, 1))
    areas = xp.floats(heights) * xp.floats(widths)
    first = xp.maximum(count(areas > ALWAYS_SEEN), xp.ints(areas[0] > WHOLE_AS_IT_IS))
    coarsest = xp.maximum(count(xp.minimum(heights, widths) >= SHORTEST_SIDE) - 1, first)

    def tiles_of(level: Array, hints: Array) -> Array:
        size, is_whole = size_at(level, pyramid.size), level >= first
        wanted = xp.cond(is_whole, lambda: _everywhere(size), lambda: hints)
        return _tiles(wanted, size, xp.where(is_whole, CONTEXT[1], CONTEXT[0]))

    def next_level(level: Array, seen: _Seen) -> _Progress:
        tiny, all_text = (xp.floats(count(seen.thickness < most)) for most in (TINY, np.inf))
        enlarges = (tiny > TINY_SHARE * all_text) & (4 * areas[0] <= MOST_ENLARGED)
        goes_on = (level > 0) | (xp.equal(level, 0) & enlarges)
        hints = 2 * xp.take(seen.points, xp.places((seen.thickness < SMALL) & goes_on))
        finer, forgotten = xp.maximum(level - 1, -1), (_NOTHING.points, _NOTHING.thickness)
        return _Progress(finer, tiles_of(finer, hints), 1, _Seen(*seen[:3], *forgotten))

    # One loop for all the levels' tiles, since LiteRT copies the photo for each nested one.
    def see_tile(state: _Progress) -> _Progress:
        level, tiles, index, before = state
        new = _see(detect, pyramid, level, xp.take(tiles, index), threshold)
        seen = _Seen(*map(xp.concat, before, new))
        return xp.cond(
            index + 1 < xp.size(tiles),
            lambda: _Progress(level, tiles, index + 1, seen),
            lambda: next_level(level, seen),
        )

    start = _Progress(coarsest, tiles_of(coarsest, _NOTHING.points), 1, _NOTHING)
    tables = xp.loop(lambda state: xp.size(state.tiles) > 1, see_tile, start).seen[:3]
    places, values, searched = (xp.transpose(table, 1, 0) for table in tables)
    cells = Cells(*(places[n] for n in range(3)), *(values[n] for n in range(6)))
    return rows_of(cells, xp.places(cells.level < _NOTHING.places[0, 0])), searched


def reach_the_unseen(cells: Cells, lines: Segments, thickness: Array, areas: Array) -> Array:
    """For each line, whether the searched `areas` of its level leave out some of its margin."""
    shares = xp.floats(xp.equal(column(lines.min(cells.level)), areas[0]))
    margin, edges = column(thickness), xp.floats(areas)
    for axis, places in enumerate((cells.row, cells.column)):
        low, high = (xp.floats(column(end(places)) * MAP_STRIDE) for end in (lines.min, lines.max))
        low, high = low - margin, high + margin
        inside = xp.minimum(high, edges[3 + axis]) - xp.maximum(low, edges[1 + axis])
        shares *= xp.maximum(inside, 0.0) / (high - low)
    return xp.sum(shares, 1) < 0.999


def _everywhere(size: Array) -> Array:
    """A dummy, and the middle of each square that the network takes at the least."""
    squares = (size + SIDE_STEP - 1) // SIDE_STEP
    index = xp.maximum(xp.range(squares[0] * squares[1] + 1) - 1, 0)
    points = xp.stack(index // squares[1], index % squares[1])
    return xp.transpose(points, 1, 0) * SIDE_STEP + SIDE_STEP // 2


def _tiles(points: Array, size: Array, context: Array) -> Array:
    """`(tiles, 4, 2)`: the corners of what each shows, and of the square that it answers for.

    Each shows only the part of its square that has points. Of `TILES`, the cheapest is taken.
    """
    y, x = (xp.transpose(points, 1, 0)[axis] for axis in (0, 1))
    is_real, padded = xp.ints(xp.range(xp.size(y)) > 0), column(size + -size % SIDE_STEP)

    def of_side(side: Array) -> tuple[Array, ...]:
        tiles = Segments.of((y // side * (size[1] // side + 2) + x // side + 1) * is_real)
        low, high = (xp.stack(extreme(y), extreme(x)) for extreme in (tiles.min, tiles.max))
        start = xp.maximum(low - context, 0) // SIDE_STEP * SIDE_STEP
        end = xp.minimum(((high + context) // SIDE_STEP + 1) * SIDE_STEP, padded)
        own = low // side * side
        return start, end, own, xp.minimum(own + side, column(size))

    def cost(start: Array, end: Array, *_: Array) -> Array:
        sides = xp.floats(end - start + SIDE_STEP)  # a call costs something too
        return xp.sum(sides[0] * sides[1])

    best = xp.argmin(xp.stack(*(cost(*of_side(side)) for side in TILES)))
    return xp.transpose(xp.stack(*of_side(xp.take(TILES, best))), 2, 0, 1)


def _see(detect: Detect, pyramid: Pyramid, level: Array, tile: Array, threshold: float) -> _Seen:
    start, end, own_start, own_end = (tile[n] for n in range(4))
    maps = detect(xp.reshape(pyramid.tile(level, start, end), 1, *_pair(end - start), 3))
    flat = {name: xp.reshape(values, -1) for name, values in maps.items()}
    width = (end - start)[1] // MAP_STRIDE

    def own_cells(mask: Array) -> tuple[Array, Array, Array]:
        """Their indices in the maps, and their rows and columns in the level's. First, a dummy."""
        index = xp.places(mask)
        y, x = index // width + start[0] // MAP_STRIDE, index % width + start[1] // MAP_STRIDE
        corners = xp.stack(y, x) * MAP_STRIDE
        is_own = (corners >= column(own_start)) & (corners < column(own_end))
        kept = xp.places(count(is_own, 0) > 1)
        return xp.take(index, kept), xp.take(y, kept), xp.take(x, kept)

    index, y, x = own_cells(xp.maximum(flat["core"], flat.get("line", flat["core"])) > threshold)
    core, thickness = (xp.take(flat[name], index) for name in ("core", "thickness"))
    zeros = xp.floats(index < 0)
    others = [zeros, zeros, zeros, thickness * (WIDEST_GAP / MAP_STRIDE)]
    if "line" in maps:
        others = [xp.take(flat["direction"], 2 * index + axis) for axis in (0, 1)]
        others += xp.take(flat["stacked"], index), zeros
    levels = xp.where(index > 0, level, _NOTHING.places[0, 0])
    in_words, *point = own_cells(flat["word"] > HINT)
    some = xp.places(xp.equal((point[0] + point[1]) % 4, 0))  # of many, a part is enough
    low, high = xp.maximum(start, own_start), xp.minimum(end, own_end)
    low -= BEYOND * xp.ints(low < 1)  # nothing is unseen outside the photo
    high += BEYOND * xp.ints(high >= size_at(level, pyramid.size))
    return _Seen(
        xp.transpose(xp.stack(levels, y, x), 1, 0),
        xp.transpose(xp.stack(core, thickness, *others), 1, 0),
        xp.reshape(xp.stack(level, *_pair(low), *_pair(high)), 1, 5),
        xp.take(xp.transpose(xp.stack(*point), 1, 0), some) * MAP_STRIDE,
        xp.where(some > 0, xp.take(flat["thickness"], xp.take(in_words, some)), SMALL),
    )


def _pair(values: Array) -> tuple[Array, Array]:
    return values[0], values[1]
