"""All the steps from a photo's pyramid to its words in reading order."""

from typing import NamedTuple

from keras_str.config.detector import LineConfig
from keras_str.reading.photos.bands import polygons
from keras_str.reading.photos.components import Segments
from keras_str.reading.photos.detection import detect_lines
from keras_str.reading.photos.order import reading_order
from keras_str.reading.photos.pyramid import Pyramid
from keras_str.reading.photos.scanning import Detect
from keras_str.reading.photos.words import Read, read_lines
from keras_str.system.arrays import Array, clip, column, constant, count, previous, sorted_by, xp
from keras_str.text.charset import OTHER
from keras_str.text.direction import OUTNUMBERED, RIGHT_TO_LEFT


class WordTable(NamedTuple):
    """A dummy row, and one for each word. `characters` are code points, padded with 0."""

    characters: Array
    confidence: Array
    polygon: Array
    line: Array


def read_whole(
    pyramid: Pyramid,
    detect: Detect,
    read: Read,
    config: LineConfig,
    turns: bool = True,
    min_confidence: float | None = None,
    joins: bool = True,
    threads: int = 1,
) -> WordTable:
    """The arguments are those of `read_page`."""
    least = config.min_score - config.reader_weight if min_confidence is None else 0.0
    lines, detected = detect_lines(detect, pyramid, config, least, turns)
    words = read_lines(read, pyramid, lines, detected, turns, joins, threads)
    characters = _padded(words.characters)
    is_kept, members = words.kept > 0, Segments(words.line, xp.size(lines.score))
    if min_confidence is None:
        # A crop is judged whole, so that a doubtful word stays in its line.
        crops = Segments.of(xp.cumsum(words.opens_crop))
        confidence = crops.spread(crops.mean(words.confidence, xp.floats(is_kept)))
        merit = members.spread(lines.score) + config.reader_weight * confidence
        is_kept &= merit >= config.min_score
    else:
        is_kept &= words.confidence >= min_confidence
    is_kept &= ~in_another_script(characters)

    typed, from_the_right = _typed_order(characters * column(words.kept), members, words.opens_crop)
    kept = xp.take(typed, xp.places(xp.take(is_kept, typed)))
    line, bands = xp.take(words.line, kept), xp.take(words.band, kept)
    is_stacked = xp.take(lines.is_stacked, line)
    order, rows = reading_order(bands, Segments.of(line), is_stacked, from_the_right)
    kept = xp.take(kept, order)
    return WordTable(
        xp.take(characters, kept),
        xp.take(words.confidence, kept),
        clip(polygons(xp.take(bands, order)), 0.0, xp.floats(xp.take(pyramid.size, [1, 0]))),
        xp.take(rows, order) - 1,
    )


def in_another_script(characters: Array) -> Array:
    """For each row of code points, whether most are unknown. One alone is taken for a sign."""
    unknown = count(xp.equal(characters, ord(OTHER)), 1)
    return (unknown > 1) & (2 * unknown > count(characters > 0, 1))


def _padded(characters: Array) -> Array:
    """From words that each end with a 0, to a row for each."""
    words, place = Segments.ending_at(characters < 1), xp.range(xp.size(characters))
    place -= words.spread(words.min(place))
    width = xp.max(place) + 1
    table = xp.scatter(characters, words.owner * width + place, words.number * width)
    return xp.reshape(table, words.number, width)


def _typed_order(characters: Array, lines: Segments, opens_crop: Array) -> tuple[Array, Array]:
    """Of words that come crop by crop from the left, and whether the page runs from the right."""
    first, last = constant(RIGHT_TO_LEFT).T
    is_leftward = count((column(characters) >= first) & (column(characters) <= last), 1)
    leftward = xp.sum(xp.reshape(is_leftward, xp.size(characters), -1), 1)
    excess = OUTNUMBERED * leftward - (count(characters >= ord("A"), 1) - leftward)
    # A run of crops in other scripts keeps its own order.
    runs = xp.cumsum(opens_crop * xp.ints(leftward + previous(leftward) > 0))
    order = sorted_by(lines.owner, -runs * lines.spread(xp.ints(lines.sum(excess) > 0)))
    return order, xp.sum(excess) > 0
