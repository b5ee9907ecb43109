"""Reading a plain line whole and any other word by word, and cutting the text at its spaces."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from keras_str.reading.photos.bands import (
    END_MARGIN,
    POINTS,
    crop,
    parts,
    sizes,
    unstacked,
    upside_down,
)
from keras_str.reading.photos.components import Segments
from keras_str.reading.photos.detection import Lines, Words
from keras_str.reading.photos.pyramid import Pyramid
from keras_str.system.arrays import (
    Array,
    clip,
    column,
    constant,
    count,
    flipped,
    previous,
    rows_of,
    xp,
)

# In heights: from a letter's middle to its edge, and how far a word's ends may lie from its core's.
HALF_LETTER, SAME_WORD = 0.35, 0.7
# A reading against a line's direction must be likelier by the direction's odds, to this power.
# From `MOST_ODDS`, none is tried.
TRUST_IN_SENSE, MOST_ODDS = 0.25, 2.0
# A line whose words' mean confidence is under this is read word by word too.
DOUBTFUL_LINE = 0.7


class Text(NamedTuple):
    """Code points that end with a 0, each with its x as a share of the crop and its probability."""

    characters: Array
    x: Array
    probability: Array
    confidence: Array


class ReadWords(NamedTuple):
    """A row for each word, but in `characters`, where each word's end with a 0."""

    characters: Array
    confidence: Array
    band: Array
    line: Array
    opens_crop: Array
    kept: Array


Read = Callable[[Array], Text]
_ZERO, _NAUGHT = constant([0]), constant([0.0])
_NOTHING = ReadWords(_ZERO, _NAUGHT, np.zeros((1, 4, POINTS), "f"), _ZERO, _ZERO, _ZERO)


def read_lines(
    read: Read, pyramid: Pyramid, lines: Lines, words: Words, turns: bool, joins: bool, threads: int
) -> ReadWords:
    """Of a line that is read both ways, the more confident words are `kept`."""
    members = Segments(words.line, xp.size(lines.score))
    is_plain = lines.is_plain & (members.sizes > 1) & joins

    def by_line(found: ReadWords) -> Array:
        own = Segments(found.line, members.number)
        return own.mean(found.confidence, xp.floats(found.kept))

    def advance(state: tuple[Array, ReadWords]) -> tuple[Array, ReadWords]:
        turn, before = state
        is_first, earlier = turn < 1, by_line(before)
        wanted = is_first | (is_plain & (earlier < DOUBTFUL_LINE))
        joined, wanted = members.spread(is_plain & is_first), members.spread(wanted)
        new = _read_crops(read, pyramid, lines, words, joined, wanted, turns, threads)
        is_better = by_line(new) > earlier
        before = before._replace(kept=before.kept * xp.ints(~xp.take(is_better, before.line)))
        new = new._replace(kept=new.kept * xp.ints(xp.take(is_better, new.line)))
        return turn + 1, ReadWords(*map(xp.concat, before, new))

    return xp.loop(lambda state: state[0] < 2, advance, (0, _NOTHING))[1]


def _read_crops(
    read: Read,
    pyramid: Pyramid,
    lines: Lines,
    words: Words,
    is_joined: Array,
    is_wanted: Array,
    turns: bool,
    threads: int,
) -> ReadWords:
    members = Segments(words.line, xp.size(lines.score))
    firsts = xp.places(is_wanted & (~is_joined | (words.line > previous(words.line))))
    counts = xp.where(is_joined, xp.ints(members.spread(members.sizes)), 1)
    bands = xp.where(xp.reshape(is_joined, -1, 1, 1), members.spread(lines.band), words.band)
    lengths, heights = sizes(bands)

    def read_crop(job: Array) -> ReadWords:
        first = xp.take(firsts, job)
        band, length, height, number = (
            xp.take(v, first) for v in (bands, lengths, heights, counts)
        )
        own = rows_of(words, first + xp.range(number))
        sense, is_stacked = (xp.take(v, own.line[0]) for v in (lines.sense, lines.is_stacked))
        odds = xp.exp(TRUST_IN_SENSE * xp.log((1 + sense) / xp.maximum(1 - sense, 1e-3)))
        upright = crop(pyramid, band, length, height)

        def attempt(state: tuple[Array, Array, Text]) -> tuple[Array, Array, Text]:
            tries, way, best = state
            pixels = xp.cond(tries > 0, lambda: flipped(flipped(upright, 0), 1), lambda: upright)
            text = read(xp.cond(is_stacked, lambda: unstacked(pixels), lambda: pixels))
            has_text = xp.floats(xp.size(text.characters) > 1)
            wins = (tries < 1) | (text.confidence * has_text > odds * best.confidence)
            return tries + 1, *xp.cond(wins, lambda: (tries, text), lambda: (way, best))

        def goes_on(state: tuple[Array, Array, Text]) -> Array:
            tries, _, best = state
            return tries < 1 + xp.ints((odds * best.confidence < 1) & (odds < MOST_ODDS) & turns)

        nothing = Text(_ZERO, _NAUGHT, _NAUGHT, _NAUGHT[0])
        _, way, text = xp.loop(goes_on, attempt, (0, 0, nothing))
        turned = Words(upside_down(own.band), own.line, 1 - own.end, 1 - own.start)
        band, own = xp.cond(way > 0, lambda: (upside_down(band)[0], turned), lambda: (band, own))
        return _split(text, band, height / length, own)

    return xp.each(read_crop, xp.size(firsts), _NOTHING, threads)


def _split(text: Text, band: Array, height: Array, detected: Words) -> ReadWords:
    """Each word gets the band of the detected word that it matches, or else its part of `band`."""
    shares = text.x + (2 * text.x - 1) * END_MARGIN * height
    # Letters that are set far apart read as words, and only the detector sees that they are one.
    is_space = xp.equal(text.characters, ord(" "))
    are_letters = (3 * count(is_space) >= xp.size(shares)) & (count(is_space) > 1)
    within = count((column(shares) > detected.start) & (column(shares) < detected.end), 1) > 0
    kept = xp.places(~(is_space & within & are_letters))
    characters, shares, probability = (
        xp.take(v, kept) for v in (text.characters, shares, text.probability)
    )

    is_end = characters <= ord(" ")
    words = Segments.ending_at(is_end)
    starts = xp.minimum(words.min(shares + 9 * xp.floats(is_end)), 1.0)
    ends = xp.maximum(words.max(shares - 9 * xp.floats(is_end)), starts)
    reach = HALF_LETTER * height + xp.floats(words.number < 2)
    own = parts(band, clip(starts - reach, 0.0, 1.0), clip(ends + reach, 0.0, 1.0))
    gaps = xp.maximum(xp.abs(column(starts) - detected.start), xp.abs(column(ends) - detected.end))
    fits = (xp.min(gaps, 1) < SAME_WORD * height) & (xp.size(detected.line) > 1)
    bands = xp.where(xp.reshape(fits, -1, 1, 1), xp.take(detected.band, xp.argmin(gaps, 1)), own)
    # The words' confidences multiply to the crop's.
    doubts = words.sum((1e-3 - xp.log(xp.maximum(probability, 1e-6))) * xp.floats(~is_end))
    confidence = xp.exp(xp.log(text.confidence + 1e-30) * doubts / (xp.sum(doubts) + 1e-9))
    line = xp.take(detected.line, xp.ints(doubts < 0))
    opens_crop = xp.ints(xp.range(words.number) < 1)
    return ReadWords(
        characters * xp.ints(~is_end), confidence, bands, line, opens_crop, xp.ints(doubts > 0)
    )
