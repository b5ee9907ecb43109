"""A photo's lines and their words: each level proposes some, and the best of those that overlap."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from keras_str.config.detector import MAP_STRIDE, LineConfig
from keras_str.reading.photos.bands import Band
from keras_str.reading.photos.components import connected_components
from keras_str.reading.photos.levels import Detect, Levels, Maps
from keras_str.reading.photos.lines.arcs import Arcs, Segments, fit_arcs
from keras_str.reading.photos.pyramid import SAME_TEXT, penalty, scan

# In thicknesses. A taller line is wavy or of mixed sizes, so it is read word by word.
TALLEST_LINE = 1.6
# For each doubling of its length in heights, so that a whole line outranks a piece of it.
LENGTH_BONUS = 0.1


@dataclass(frozen=True)
class DetectedLine:
    """`words` run along it. `whole` is None unless it can be read as one straight crop."""

    words: list[Band]
    whole: Band | None
    score: float
    rank: float
    is_stacked: bool

    @property
    def crops(self) -> list[Band]:
        return [self.whole] if self.whole else self.words


def detect_lines(
    detect: Detect, levels: Levels, config: LineConfig, least: float, turns: bool = True
) -> list[DetectedLine]:
    """Those that score at least `least`. Without `turns`, none runs from right to left."""
    lines = [
        line
        for level, maps, thickest in scan(detect, levels, lines=True)
        for line in _proposals(maps, level, thickest, config, turns)
        if line.score >= least
    ]
    return list(_without_repeats(sorted(lines, key=lambda line: -line.rank)))


def _proposals(
    maps: Maps, level: int, thickest: float, config: LineConfig, turns: bool
) -> Iterator[DetectedLine]:
    is_core = maps.core > 255 * config.threshold
    if not is_core.any():
        return
    in_lines, lines = _segments(is_core | (maps.line > 255 * config.threshold))
    in_words, words = _segments(is_core)

    def fit(cells: Segments, where: tuple[np.ndarray, ...], prior: np.ndarray) -> Arcs:
        places = (where[1] + 1j * where[0] + 0.5 + 0.5j) * MAP_STRIDE
        direction = (maps.direction[where] / 127.5 - 1) @ (1, 1j)
        if not turns:
            direction *= np.where(cells.mean(direction).real < 0, -1, 1)[cells.owner]
        core, thickness = maps.core[where] / 255, maps.thickness[where].astype(float)
        return fit_arcs(cells, places, core, thickness, direction, prior)

    # A word's cells are among its line's, which gives it its line, its place and its sense.
    numbers = np.zeros(is_core.shape, np.int32)
    numbers[in_lines] = np.arange(len(lines.owner))
    shared = numbers[in_words]
    line_arcs = fit(lines, in_lines, np.array(config.upright))
    word_arcs = fit(words, in_words, line_arcs.tangent[shared])
    owners, places = lines.owner[shared[words.starts]], words.mean(line_arcs.along[shared])
    order = np.lexsort((places, owners))

    cores = is_core[in_lines] + 1e-6
    scores = lines.mean(maps.core[in_lines] / 255, cores)
    is_stacked = lines.mean(maps.stacked[in_lines] / 255, cores) > 0.5
    is_cut = lines.mean(maps.seams[in_lines]) > 0
    for members in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1):
        line, scale = owners[members[0]], 2.0**level
        if (thickness := line_arcs.thickness[line]) < thickest:
            whole = Band(line_arcs.polygon(line) * scale)
            is_one = line_arcs.is_straight[line] and whole.height < TALLEST_LINE * thickness * scale
            score = float(scores[line]) - penalty(thickness, is_cut[line])
            yield DetectedLine(
                [Band(word_arcs.polygon(word) * scale) for word in members],
                whole if is_one and len(members) > 1 else None,
                score,
                score + LENGTH_BONUS * math.log2(whole.length / whole.height),
                bool(is_stacked[line]),
            )


def _segments(mask: np.ndarray) -> tuple[tuple[np.ndarray, ...], Segments]:
    rows, columns = zip(*connected_components(mask), strict=True)
    where = np.concatenate(rows), np.concatenate(columns)
    return where, Segments.of_sizes(list(map(len, rows)))


def _without_repeats(lines: list[DetectedLine]) -> Iterator[DetectedLine]:
    """A line loses only the words that a better one covers, so no word goes with its line."""
    bands = [band for line in lines for band in (*line.words, *filter(None, [line.whole]))]
    shapes = shapely.make_valid(np.array([shapely.Polygon(b.polygon) for b in bands], object))
    tree, areas, is_taken = (
        shapely.STRtree(shapes),
        shapely.area(shapes),
        np.zeros(len(bands), bool),
    )
    first = 0
    for line in lines:
        own = first + np.arange(len(line.words))
        word, rival = tree.query(shapes[own])
        word, rival = own[word[is_taken[rival]]], rival[is_taken[rival]]
        shared = shapely.area(shapely.intersection(shapes[word], shapes[rival]))
        kept = np.setdiff1d(own, word[shared > SAME_TEXT * np.minimum(areas[word], areas[rival])])
        first += len(own) + bool(line.whole)
        whole = line.whole if len(kept) == len(own) else None
        is_taken[first - 1 if whole else kept] = True
        if len(kept):
            yield replace(line, words=[bands[index] for index in kept], whole=whole)
