"""Grouping words into lines, and lines into the order in which people read them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
import shapely

from keras_str.reading.photos.bands import Band
from keras_str.text.direction import arrangement, reordered, runs_from_the_right

# In heights: how far the next word of a phrase may lie ahead, and to the side.
WIDEST_SPACE, SIDEWAYS = 1.3, 0.55
# Columns of prose have so many lines of so many words. Other columns are a table's, read by rows.
PROSE_LINES, PROSE_WORDS = 3, 3
# In radians. A phrase that slopes more than this against the rest is in nobody's row.
STEEPEST = 0.12


@dataclass(frozen=True)
class Phrase:
    """Words that follow closely, and their bounds once the photo is turned level."""

    words: list[int]
    left: float
    top: float
    right: float
    bottom: float
    height: float
    slope: float | None  # a short phrase shows none

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2


def reading_order(bands: Sequence[Band], texts: Sequence[str]) -> list[list[int]]:
    """The lines, each as the indices of its words, guessed from the words' places alone."""
    return in_order(bands, texts, chains(bands, WIDEST_SPACE))


def in_order(
    bands: Sequence[Band], texts: Sequence[str], lines: Iterable[list[int]]
) -> list[list[int]]:
    """Sorts `lines` of words' indices, and joins those that form a row."""
    if not bands:
        return []
    heading, phrases = _heading(bands), []
    for chain in lines:
        points = np.concatenate([bands[i].polygon for i in chain]) @ (1, 1j) / heading
        x, y, height = points.real, points.imag, median(bands[i].height for i in chain)
        chord = complex(*(bands[chain[-1]].spine[-1] - bands[chain[0]].spine[0])) / heading
        slope = float(np.angle(chord)) if abs(chord) > 2.5 * height else None
        phrases.append(Phrase(chain, x.min(), y.min(), x.max(), y.max(), height, slope))
    rows = _lines(phrases, -1 if runs_from_the_right("".join(texts)) else 1)
    return [_as_typed([i for phrase in row for i in phrase.words], texts) for row in rows]


def _as_typed(line: list[int], texts: Sequence[str]) -> list[int]:
    """`line` runs from left to right."""
    owners = [index for index in line for _ in f"{texts[index]} "]
    seen = " ".join(reordered(texts[index]) for index in line)
    return list(dict.fromkeys(owners[at] for at in arrangement(seen)[0] if seen[at] != " "))


def _heading(bands: Sequence[Band]) -> complex:
    """The direction that most of the text runs in."""
    directions = np.array([band.direction for band in bands], complex)
    weights = np.array([max(band.length / band.height - 1, 0.1) for band in bands])
    heading = max((1, 1j, -1, -1j), key=lambda h: weights @ ((directions / h).real > 0.7))
    for near in (0.7, 0.97):
        total = (weights * ((directions / heading).real > near)) @ directions
        heading = total / abs(total) if total else heading
    return heading


def chains(bands: Sequence[Band], widest_gap: float) -> Iterator[list[int]]:
    """The words that follow one another, each in just one chain."""
    spines = [band.spine @ (1, 1j) for band in bands]
    starts, ends = (np.array([spine[at] for spine in spines]) for at in (0, -1))
    entries, exits = (
        np.exp(1j * np.angle([np.diff(spine)[at] for spine in spines])) for at in (0, -1)
    )
    heights = np.array([band.height for band in bands])
    tree = shapely.STRtree(shapely.points(starts.real, starts.imag))
    a, b = tree.query(shapely.points(ends.real, ends.imag), "dwithin", 3 * heights)
    taller = np.maximum(heights[a], heights[b])
    gaps = (starts[b] - ends[a]) / np.exp(1j * np.angle(exits[a] + entries[b])) / taller
    follows = (a != b) & (gaps.real > -0.6) & (gaps.real < widest_gap)
    follows &= (np.abs(gaps.imag) < SIDEWAYS) & ((entries[b] / exits[a]).real > 0.6)
    follows &= taller < 2.5 * np.minimum(heights[a], heights[b])
    after: dict[int, int] = {}
    before: dict[int, int] = {}
    nearest_first = np.argsort(np.abs(gaps.real) + 2 * np.abs(gaps.imag))
    for pair in nearest_first[follows[nearest_first]]:
        if a[pair] not in after and b[pair] not in before:
            after[a[pair]], before[b[pair]] = b[pair], a[pair]
    # A ring of words has no first, and starts at its leftmost.
    seen = set()
    for word in sorted(range(len(bands)), key=lambda i: (i in before, starts[i].real)):
        chain = []
        while word not in seen:
            seen.add(word)
            chain.append(word)
            word = int(after.get(word, word))
        if chain:
            yield chain


def _lines(phrases: list[Phrase], direction: int) -> Iterator[list[Phrase]]:
    for block in _blocks(phrases):
        columns = _columns(block)
        cut = next((n for n in range(1, len(columns)) if _apart(columns, n)), None)
        if cut is None:
            yield from _rows(block)
        else:
            for side in (columns[:cut], columns[cut:])[::direction]:
                yield from _lines([phrase for column in side for phrase in column], direction)


def _blocks(phrases: list[Phrase]) -> list[list[Phrase]]:
    """From the top down, the stretches that one gutter runs through."""
    blocks: list[list[Phrase]] = []
    for strip in _runs(phrases, "top", "bottom", -0.2):
        if blocks and len(_columns(blocks[-1] + strip)) > 1 and len(_columns(blocks[-1])) > 1:
            blocks[-1] += strip
        else:
            blocks.append(strip)
    return blocks


def _columns(phrases: list[Phrase]) -> list[list[Phrase]]:
    return _runs(phrases, "left", "right", 0.7)


def _runs(phrases: list[Phrase], start: str, end: str, gap: float) -> list[list[Phrase]]:
    """Groups along one axis, with at least `gap` heights of nothing between them."""
    runs: list[list[Phrase]] = []
    reach = -np.inf
    for phrase in sorted(phrases, key=lambda p: getattr(p, start)):
        if getattr(phrase, start) - reach > gap * phrase.height:
            runs.append([])
        runs[-1].append(phrase)
        reach = max(reach, getattr(phrase, end))
    return runs


def _apart(columns: list[list[Phrase]], cut: int) -> bool:
    """Whether all on one side of a gutter is read before all on the other."""
    left, right = columns[cut - 1], columns[cut]
    if all(
        len(side) >= PROSE_LINES and median(len(p.words) for p in side) >= PROSE_WORDS
        for side in (left, right)
    ):
        return True
    # Two signs side by side: each has several lines, which do not line up with the other's.
    left, right = ([p for c in side for p in c] for side in (columns[:cut], columns[cut:]))
    fewer, on_the_left = min(len(left), len(right)), set(map(id, left))
    shared = sum(len({id(p) in on_the_left for p in row}) > 1 for row in _rows(left + right))
    return fewer > 1 and 2 * shared < fewer


def _rows(phrases: list[Phrase]) -> list[list[Phrase]]:
    rows: list[list[Phrase]] = []
    for phrase in sorted(phrases, key=lambda p: p.middle):
        if rows and _beside(phrase, rows[-1]):
            rows[-1].append(phrase)
        else:
            rows.append([phrase])
    return [sorted(row, key=lambda p: p.left) for row in rows]


def _beside(phrase: Phrase, row: list[Phrase]) -> bool:
    low, high = sorted((phrase.height, row[-1].height))
    level = phrase.middle - row[-1].middle < 0.45 * high and high < 1.8 * low
    level &= all(abs(p.slope or 0) < STEEPEST for p in (phrase, row[-1]))
    return level and all(min(p.right, phrase.right) - max(p.left, phrase.left) < low for p in row)
