"""Reading each found word in the direction that suits it, and the photo as a whole."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PIL import Image

from keras_str.reading.photos.bands import Band
from keras_str.reading.photos.finding import Found
from keras_str.reading.photos.levels import Levels
from keras_str.reading.result import Reading

# Under this confidence, other directions are tried. They must be so many times as likely.
DOUBT, AGAINST_THE_PHOTO = 0.6, 2.0
# A word is tried at quarter turns too if it is no longer than this many heights, or stands on end.
STUBBY = 1.6
VOTERS, SHORTEST_VOTER = 6, 2.0
HEADINGS = (1, 1j, -1, -1j)


class Read(NamedTuple):
    band: Band
    text: str
    confidence: float
    score: float


def read_found(
    read: Callable[[Image.Image], Reading], levels: Levels, found: list[Found], turns: bool
) -> list[Read]:
    """A find in which the reader sees spaces becomes several words."""
    bands = [Band(word.polygon) for word in found]

    @functools.lru_cache(4 * VOTERS)
    def look(index: int, quarters: int) -> tuple[Band, Image.Image, Reading]:
        band = bands[index].turned(quarters)
        return band, (crop := band.crop(levels)), read(crop)

    def best(index: int, heading: complex) -> tuple[Band, Image.Image, Reading]:
        choices = _turns(bands[index], heading)
        chosen, merit = look(index, choices[0][0]), -1.0
        for quarters, handicap in choices if turns else ():
            if merit < DOUBT and merit * handicap < 1:
                other = look(index, quarters)
                if (value := other[2].confidence * bool(other[2].text) / handicap) > merit:
                    chosen, merit = other, value
        return chosen

    votes: Counter[complex] = Counter({1: 2})
    long = [i for i, band in enumerate(bands) if band.length > SHORTEST_VOTER * band.height]
    for band, _, reading in (best(index, 1) for index in long[:VOTERS] if turns):
        if reading.confidence > DOUBT:
            votes[max(HEADINGS, key=lambda h: (band.direction / h).real)] += len(reading.text)
    ((heading, _),) = votes.most_common(1)
    return [w for i, f in enumerate(found) for w in _words(*best(i, heading), f.score)]


def _turns(band: Band, heading: complex) -> list[tuple[int, float]]:
    """The quarter turns to try, the likeliest first, each with what it must win by."""
    on_end = abs((band.direction / heading).real) < 0.5
    any_way = len(band.polygon) == 4 and (on_end or band.length < STUBBY * band.height)
    agreement = {
        quarters: (band.turned(quarters).direction / heading).real
        for quarters in range(0, 4, 1 if any_way else 2)
    }
    if on_end and band.length > 2 * STUBBY * band.height:  # too tall for a letter that stands
        agreement = {quarters: agreement[quarters] for quarters in (0, 2)}
    most = max(agreement.values())
    ranked = sorted(agreement.items(), key=lambda entry: -entry[1])
    return [(quarters, 1.0 if a > most - 0.5 else AGAINST_THE_PHOTO) for quarters, a in ranked]


def _words(band: Band, crop: Image.Image, reading: Reading, score: float) -> Iterator[Read]:
    places = [band.share_at(character.x, crop) for character in reading.characters]
    places = places or np.linspace(0, 1, len(reading.text)).tolist()  # a server gives none
    words = sorted(
        (min(spread := places[slice(*match.span())]), max(spread), match[0])
        for match in re.finditer(r"\S+", reading.text)
    )
    cuts = sorted(min(max((a[1] + b[0]) / 2, 0), 1) for a, b in pairwise(words))
    for (_, _, text), ends in zip(words, pairwise([0.0, *cuts, 1.0]), strict=False):
        # The parts' confidences multiply to the whole's.
        share = len(text) / sum(len(word[2]) for word in words)
        yield Read(band.part(*ends) if cuts else band, text, reading.confidence**share, score)
