"""Telling a whole photo from a crop, to point its owner to the detector."""

from keras_str.images.decoding import image_size
from keras_str.reading.looks import DOUBT
from keras_str.reading.result import Reading

# The shorter side in pixels, and the longer over the shorter. A crop is seldom this large and
# square; a middling one is suspect only if it read badly.
SURELY, PERHAPS = (400, 2.3), (150, 4.0)


def looks_like_a_photo(path: str, reading: Reading) -> bool:
    short, long = sorted(image_size(path))
    side, aspect = SURELY if reading.text and reading.confidence >= DOUBT else PERHAPS
    return short >= side and long <= aspect * short
