"""From a photo to its `Page`."""

import itertools
import os
from collections.abc import Callable

from PIL import Image

from keras_str.images.decoding import ImageSource, open_image
from keras_str.reading.photos.finding import find_words
from keras_str.reading.photos.levels import Detect, Levels, RuntimeDetect, line_config
from keras_str.reading.photos.lines.reading import read_lines
from keras_str.reading.photos.lone import in_their_lines
from keras_str.reading.photos.order import in_order, reading_order
from keras_str.reading.photos.turning import read_found
from keras_str.reading.photos.words import LEAST_CONFIDENCE, Read
from keras_str.reading.result import Page, Reading, Word
from keras_str.reading.runtimes.base import Runtime

# A find is a word if the detector's score and a share of the reader's confidence add up to this.
ENOUGH, READER_SHARE = 0.88, 0.25


def detecting(runtime: Runtime) -> Detect:
    return RuntimeDetect(runtime)


def read_page(
    source: ImageSource,
    detect: Detect,
    read: Callable[[Image.Image], Reading],
    turns: bool = True,
    min_confidence: float | None = None,
    joins: bool = True,
    threads: int = 1,
) -> Page:
    """`Reader.read_photo`, for networks that run elsewhere, such as in TF Serving.

    Args:
        source: The photo.
        detect: From `(1, height, width, 3)` pixels to the maps of a `Detector`, as arrays.
        read: Reads one upright crop.
        turns: Try a doubtful word in the other directions.
        min_confidence: As for `read_photo`.
        joins: Try close words as one crop, which a lexicon or pattern of single words forbids.
        threads: How many crops `read` is given at once.
    """
    levels = Levels(photo := open_image(source))
    if config := line_config(detect):
        read_out = read_lines(detect, read, levels, config, turns, min_confidence, joins, threads)
        words, lines = ordered(read_out)
    else:
        hopeless = ENOUGH - READER_SHARE if min_confidence is None else -1
        found = list(in_their_lines(find_words(detect, levels, hopeless, faint_too=joins)))
        words = read_found(read, levels, found, turns, joins, threads)
        words = [word for word in words if _stands(word, min_confidence)]
        lines = reading_order([word.band for word in words], [word.text for word in words])
    return Page(
        "\n".join(" ".join(words[index].text for index in line) for line in lines),
        tuple(_word(words[i], number, photo) for number, line in enumerate(lines) for i in line),
        os.fsdecode(source) if isinstance(source, str | os.PathLike) else None,
        photo.size,
    )


def ordered(lines: list[list[Read]]) -> tuple[list[Read], list[list[int]]]:
    """All the words, and the page's lines as indices into them."""
    words, numbers = [word for line in lines for word in line], itertools.count()
    members = [[next(numbers) for _ in line] for line in lines]
    return words, in_order([word.band for word in words], [word.text for word in words], members)


def _stands(word: Read, min_confidence: float | None) -> bool:
    if min_confidence is not None:
        return word.confidence >= min_confidence
    merit = word.score + READER_SHARE * word.confidence
    return merit >= ENOUGH and word.confidence >= LEAST_CONFIDENCE


def _word(word: Read, line: int, photo: Image.Image) -> Word:
    points = word.band.polygon.clip(0, photo.size).round(1).tolist()
    return Word(word.text, word.confidence, tuple((x, y) for x, y in points), line)
