"""Words of one character, which the detector sees faintly and often as crossing their line."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import shapely

from keras_str.reading.photos.bands import Band
from keras_str.reading.photos.finding import Found

# In heights: the longest find that may be one character, and how far from a word it may stand.
LONGEST, REACH = 1.9, 2.0
# The cosine under which it runs across the word. Short words along a curve differ by less.
ACROSS = 0.75


def in_their_lines(found: Sequence[Found]) -> Iterator[Found]:
    """Turns each lone character the way of the word beside it. Drops faint finds that have none."""
    bands = [Band(find.polygon) for find in found]
    words = [
        band
        for find, band in zip(found, bands, strict=True)
        if not find.is_faint and len(band.polygon) == 4 and not _is_short(band)
    ]
    tree = shapely.STRtree([shapely.LineString(word.spine) for word in words])

    def word_beside(band: Band) -> Band | None:
        middle = band.spine.mean(axis=0)
        word = words[tree.nearest(shapely.Point(middle))]
        offset = complex(*(middle - word.spine.mean(axis=0))) / word.direction
        is_near = abs(offset.real) - word.length / 2 < REACH * word.height
        return word if is_near and abs(offset.imag) < word.height / 2 else None

    for find, band in zip(found, bands, strict=True):
        word = word_beside(band) if words and _is_short(band) else None
        if word and abs((band.direction / word.direction).real) < ACROSS:
            yield replace(find, polygon=band.squared(word.direction).polygon)
        elif word or not find.is_faint:
            yield find


def _is_short(band: Band) -> bool:
    return band.length < LONGEST * band.height
