"""Finds that follow closely in a straight line, as one band.

A detector may cut 93.56 at its point, or miss a lone sign. The reader judges spaces better.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from keras_str.reading.photos.bands import Band
from keras_str.reading.photos.order import chains
from keras_str.reading.photos.pyramid import SMALL

# In heights: the widest gap, and how far a corner may lie from the phrase's edge.
WIDEST_GAP, STRAIGHT = 1.1, 0.3


def phrases(bands: Sequence[Band]) -> Iterator[tuple[list[int], Band]]:
    """The indices of two or more finds from left to right, and the band through them all."""
    for chain in chains(bands, WIDEST_GAP) if bands else ():
        words = [bands[index] for index in chain]
        if len(words) > 1 and (whole := _through(words) or _through(_steadied(words))):
            yield chain, whole


def _steadied(words: list[Band]) -> list[Band]:
    """Small words as boxes along their line, since so few pixels show little of a word's slope."""
    middles = [complex(*word.spine.mean(axis=0)) for word in words]
    direction = np.exp(1j * np.angle(middles[-1] - middles[0]))
    return [
        Band.box(middle, word.length, word.height, direction) if word.height < SMALL else word
        for word, middle in zip(words, middles, strict=True)
    ]


def _through(words: list[Band]) -> Band | None:
    """Its edges are level with the tallest letters, and may converge as in perspective."""
    origin, end = (complex(*point) for point in (words[0].spine[0], words[-1].spine[-1]))
    if not (length := abs(end - origin)):
        return None
    direction, height, edges = (end - origin) / length, np.median([w.height for w in words]), []
    for side, outward in (("top", -1), ("bottom", 1)):
        points = (np.concatenate([getattr(w, side) for w in words]) @ (1, 1j) - origin) / direction
        slope, level = np.polyfit(points.real, points.imag, 1)
        beyond = outward * (points.imag - slope * points.real - level)
        if np.abs(beyond).max() > STRAIGHT * height:
            return None
        level += outward * np.quantile(beyond, 0.8)
        edges.append([1j * level, length + 1j * (level + slope * length)][::-outward])
    corners = origin + direction * np.ravel(edges)
    return Band(np.column_stack([corners.real, corners.imag]))
