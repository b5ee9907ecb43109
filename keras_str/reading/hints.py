"""Telling a whole photo from a crop, to point its owner to the detector."""

from keras_str.reading.looks import CONFIDENCE_THRESHOLD
from keras_str.reading.result import Reading

# The shorter side in pixels, and the longer over the shorter. A crop is seldom this large and
# square; a middling one is suspect only if it read badly.
LARGE, MIDDLING = (400, 2.3), (150, 4.0)


def may_be_a_photo(size: tuple[int, int], reading: Reading) -> bool:
    short, long = sorted(size)
    read_well = reading.text and reading.confidence >= CONFIDENCE_THRESHOLD
    side, aspect = LARGE if read_well else MIDDLING
    return short >= side and long <= aspect * short
