"""The order in which people read lines: columns one after another, and all else by rows."""

from typing import NamedTuple

from keras_str.reading.photos.bands import POINTS, sizes, spines
from keras_str.reading.photos.components import Segments
from keras_str.reading.photos.vectors import Vector
from keras_str.system.arrays import Array, column, constant, count, previous, rows_of, sorted_by, xp

# A column of prose has so many lines of so many words.
PROSE_LINES, PROSE_WORDS = 3, 4
# In heights: how far apart the middles of lines may lie in one row, and in one row of a table.
SAME_ROW, SAME_BASELINE = 0.45, 0.2
# A line that slopes more than this against the rest is in nobody's row.
STEEPEST = 0.12
# Of more lines, only a sample is tried as the edge of a column.
MOST_GUTTERS = 256
# In heights, between two words' polygons.
NARROWEST_GUTTER = 0.75
FAR = 1e7
_WAYS = constant([[1.0, 0, -1, 0], [0, 1, 0, -1]])


class Boxes(NamedTuple):
    """The lines' bounds, once the photo is turned level."""

    left: Array
    right: Array
    middle: Array
    height: Array
    is_steep: Array
    is_prose: Array


def reading_order(
    bands: Array, lines: Segments, is_stacked: Array, from_the_right: Array
) -> tuple[Array, Array]:
    """For the words with these `bands`: their order, and the number of each one's row."""
    spine, (lengths, heights) = spines(bands), sizes(bands)
    lines = _cut_at_wide_gaps(lines, spine, heights)
    chords = spine.map(lambda points: points[-1] - points[0])
    # Columns of stacked letters are read from the left, as lines that run upwards are.
    chords *= 1 - 2 * xp.floats(is_stacked)
    chords, middles = chords.map(lines.sum), spine.map(lambda points: points[POINTS // 2])
    # Words that lie far apart show a slope better than their own edges do.
    offsets = middles.map(lines.centred)
    spans = (offsets * offsets.dot(chords.unit.map(lines.spread))).map(lines.sum)
    slopes = spans + chords * lines.mean(heights)
    heading = _heading(slopes, lines.sum(lengths) / lines.mean(heights))
    level, mirror = spine.seen_along(heading), 1 - 2 * xp.floats(from_the_right)
    slope = slopes.unit.seen_along(heading) * chords.length
    boxes = Boxes(
        lines.min(xp.min(level.x * mirror, 0)),
        lines.max(xp.max(level.x * mirror, 0)),
        lines.mean(level.y[POINTS // 2], lengths),
        lines.mean(heights, lengths),
        xp.abs(slope.y) > STEEPEST * xp.abs(slope.x) + 0.3 * lines.mean(heights),
        lines.sizes >= PROSE_WORDS,
    )
    is_real = xp.ints(xp.range(lines.number) > 0)
    rows = lines.spread(_rows(boxes, _columns(boxes, is_real), SAME_ROW).owner)
    return sorted_by(rows, lines.spread(boxes.left), lines.owner), rows


def _cut_at_wide_gaps(lines: Segments, spine: Vector, heights: Array) -> Segments:
    """The detector may bridge a narrow gutter. Pieces that no gutter parts share a row again."""
    start, end = (spine.map(lambda points, n=n: points[n]) for n in (0, -1))
    gaps = xp.minimum((start - end.map(previous)).length, (end - start.map(previous)).length)
    is_wide = gaps > NARROWEST_GUTTER * lines.spread(lines.mean(heights))
    is_cut = is_wide & lines.spread(lines.sizes >= 2 * PROSE_WORDS)
    return Segments.of(xp.cumsum(xp.ints(is_cut | (lines.owner > previous(lines.owner)))))


def _heading(slopes: Vector, weights: Array) -> Vector:
    """The direction that most of the text runs in. A longer slope is surer."""
    directions, ways = slopes.unit, Vector(*_WAYS)
    votes = xp.sum(xp.floats(directions.map(column).dot(ways) > 0.7) * column(weights), 0)
    heading = ways.map(xp.take, xp.argmin(-votes))
    for near, votes in ((0.7, directions * weights), (0.97, slopes)):
        agreeing = votes * xp.floats(directions.dot(heading) > near)
        heading = (agreeing.map(xp.sum) + heading * 1e-3).unit
    return heading


def _rows(boxes: Boxes, groups: Array, tolerance: float) -> Segments:
    """Numbered through each group in turn, from the top down."""
    order = sorted_by(groups, boxes.middle)
    own, groups = rows_of(boxes, order), xp.take(groups, order)
    last = Boxes(*map(previous, own))
    low, high = xp.minimum(own.height, last.height), xp.maximum(own.height, last.height)
    is_beside = (own.middle - last.middle < tolerance * high) & (high < 1.8 * low)
    is_beside &= xp.minimum(own.right, last.right) - xp.maximum(own.left, last.left) < low
    is_beside &= ~own.is_steep & ~last.is_steep & xp.equal(groups, previous(groups))
    chains = Segments.of(xp.cumsum(xp.ints(~is_beside & (xp.range(xp.size(order)) > 0))))
    # Small steps could else lead down a whole page.
    steps = xp.ints(
        (own.middle - chains.spread(chains.min(own.middle)))
        / chains.spread(chains.mean(own.height) + 1e-3)
    )
    rows = xp.cumsum(xp.ints((chains.owner > previous(chains.owner)) | (steps > previous(steps))))
    return Segments(xp.scatter(rows, order, xp.size(order)), xp.max(rows) + 1)


def _columns(boxes: Boxes, groups: Array) -> Array:
    """Splits a group at its best gutter into above, left, right and below, until none is left."""
    number = xp.size(groups)
    step = number // MOST_GUTTERS + 1
    tried = xp.range((number + step - 1) // step) * step
    edges = Boxes(*map(column, rows_of(boxes, tried)))
    x = edges.left - 0.5 * edges.height
    is_left, is_right = boxes.right < x, boxes.left > x
    distance = xp.maximum(x - boxes.right, boxes.left - x)
    is_near_prose = boxes.is_prose & (2 * distance < boxes.right - boxes.left)
    # A number or a bullet belongs to the column on its right.
    is_mark = is_left & (distance + boxes.right - boxes.left < 4 * boxes.height)
    is_above = boxes.middle < edges.middle

    def has_partner(tolerance: float) -> Array:
        """Whether a line has another of its row beyond the gutter."""
        rows = _rows(boxes, groups, tolerance)
        last, first = rows.spread(rows.max(boxes.left)), rows.spread(rows.min(boxes.right))
        return (is_left & (last > x)) | (is_right & (first < x))

    in_row, in_table = has_partner(SAME_ROW), has_partner(SAME_BASELINE)

    def split(state: tuple[Array, Array]) -> tuple[Array, Array]:
        groups = state[0]
        is_own = xp.equal(groups, column(xp.take(groups, tried)))
        crosses = is_own & ~is_left & ~is_right
        top = (
            xp.max(boxes.middle - FAR * xp.floats(~(crosses & is_above)), 1)
            + 0.5 * edges.height[:, 0]
        )
        bottom = (
            xp.min(boxes.middle + FAR * xp.floats(~crosses | is_above), 1)
            - 0.5 * edges.height[:, 0]
        )
        within = is_own & (boxes.middle > column(top)) & (boxes.middle < column(bottom))

        def sides(mask: Array) -> Array:
            return xp.stack(count(mask & is_left, 1), count(mask & is_right, 1))

        fewer, prose = xp.min(sides(within), 0), sides(within & is_near_prose)
        are_columns = xp.min(prose, 0) >= xp.maximum(fewer // 4, PROSE_LINES)
        is_sidebar = (xp.max(prose, 0) >= 2 * PROSE_LINES) & (
            2 * xp.min(sides(within & in_table), 0) < fewer
        )
        are_signs = 2 * xp.min(sides(within & in_row), 0) < fewer
        is_gutter = (are_columns | is_sidebar | are_signs) & (fewer > 1)
        width = xp.min(distance + FAR * xp.floats(~(within & is_left)), 1)
        lines = xp.maximum(xp.sum(prose, 0) - count(within & is_mark, 1), 0)
        merit = (xp.floats(lines + 1) + width / (width + 100)) * xp.floats(is_gutter)
        best = xp.argmin(-merit)
        part = xp.where(
            xp.take(within, best),
            1 + xp.ints(xp.take(is_right, best)),
            3 * xp.ints(~xp.take(is_above, best)),
        )
        found = xp.max(merit) > 0
        return Segments.of(4 * groups + part * xp.ints(xp.take(is_own, best) & found)).owner, found

    return xp.loop(lambda state: state[1], split, (groups, True))[0]
