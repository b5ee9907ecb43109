"""From the reading of a crop to its words, each with its part of the photo."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PIL import Image

from keras_str.reading.photos.bands import Band
from keras_str.reading.result import Reading

# Under this, a reading is no text whatever the detector says.
LEAST_CONFIDENCE = 0.1


class Read(NamedTuple):
    band: Band
    text: str
    confidence: float
    score: float


def split_at_spaces(
    band: Band, crop: Image.Image, reading: Reading, score: float
) -> Iterator[Read]:
    places = [band.share_at(character.x, crop) for character in reading.characters]
    places = places or np.linspace(0, 1, len(reading.text)).tolist()  # a server gives none
    doubts = [1e-3 - math.log(max(c.confidence, 1e-6)) for c in reading.characters]
    doubts = doubts or [1.0] * len(places)
    words = sorted(
        (min(places[span]), max(places[span]), reading.text[span], sum(doubts[span]))
        for span in (slice(*match.span()) for match in re.finditer(r"\S+", reading.text))
    )
    cuts = sorted(min(max((a[1] + b[0]) / 2, 0), 1) for a, b in pairwise(words))
    total = sum(doubt for *_, doubt in words)
    for (*_, text, doubt), ends in zip(words, pairwise([0.0, *cuts, 1.0]), strict=False):
        # The parts' confidences multiply to the whole's.
        confidence = reading.confidence ** (doubt / total)
        yield Read(band.part(*ends) if cuts else band, text, confidence, score)


def tightened(part: Read, finds: list[Band]) -> Read:
    """With the outline of its own find, if one fits it."""
    middle = part.band.spine.mean(axis=0)
    nearest = min(finds, key=lambda find: float(np.abs(find.spine.mean(axis=0) - middle).sum()))
    fits = np.linalg.norm(nearest.spine[[0, -1]] - part.band.spine[[0, -1]], axis=1).max()
    return part._replace(band=nearest) if fits < 0.6 * part.band.height else part
