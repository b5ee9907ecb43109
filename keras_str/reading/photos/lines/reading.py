"""Reading each detected line once: a straight one whole, and a curved one word by word."""

import math
from collections.abc import Callable

import numpy as np
from PIL import Image

from keras_str.config.detector import LineConfig
from keras_str.reading.photos.bands import Band
from keras_str.reading.photos.levels import Detect, Levels
from keras_str.reading.photos.lines.detection import DetectedLine, detect_lines
from keras_str.reading.photos.words import LEAST_CONFIDENCE, Read, split_at_spaces, tightened
from keras_str.reading.result import Reading
from keras_str.system.ahead import map_ahead

# Jobs that wait their turn, so that one long line leaves no thread idle.
SPARE = 16


def read_lines(
    detect: Detect,
    read: Callable[[Image.Image], Reading],
    levels: Levels,
    config: LineConfig,
    turns: bool = True,
    min_confidence: float | None = None,
    joins: bool = True,
    threads: int = 1,
) -> list[list[Read]]:
    """The words of each line, in its direction. The arguments are those of `read_page`."""

    def is_text(words: list[Read], score: float) -> bool:
        """Judged together, so that a doubtful word stays in its line and shows its confidence."""
        confidence = sum(word.confidence for word in words) / max(len(words), 1)
        merit = score + config.reader_weight * confidence
        return confidence >= LEAST_CONFIDENCE and merit >= config.min_score

    def words_in(band: Band, line: DetectedLine) -> list[Read]:
        crop = band.crop(levels)
        crop = unstacked(crop) if line.is_stacked else crop
        words = list(split_at_spaces(band, crop, read(crop), line.score))
        if band is not line.whole:
            return words
        if len(words) == len(line.words):
            return [word._replace(band=own) for word, own in zip(words, line.words, strict=True)]
        return [tightened(word, line.words) for word in words]

    def words_of(line: DetectedLine) -> list[Read]:
        bands = line.crops if joins and not line.is_stacked else line.words
        words = [word for band in bands for word in words_in(band, line)]
        if min_confidence is not None:
            return [word for word in words if word.confidence >= min_confidence]
        return words if is_text(words, line.score) else []

    least = config.min_score - config.reader_weight if min_confidence is None else -math.inf
    lines = detect_lines(detect, levels, config, least, turns)
    return list(filter(None, map_ahead(words_of, lines, threads, SPARE)))


def unstacked(crop: Image.Image) -> Image.Image:
    """A column of letters, unrolled and so lying on their sides, as an upright row."""
    column = np.rot90(np.asarray(crop), -1)
    contrast = np.ptp(np.asarray(crop.convert("L")), axis=0)
    is_ink = contrast > (int(contrast.min()) + int(contrast.max())) / 2
    runs = np.flatnonzero(np.diff(is_ink, prepend=False, append=False)).reshape(-1, 2)
    sizes = runs[:, 1] - runs[:, 0]
    if len(runs) < 2:
        return Image.fromarray(column)
    # A dot or an accent is no letter. The letters are evenly spaced, so each gets an equal cell.
    letters = runs[sizes > 0.4 * sizes.max()]
    pitch = np.median(np.diff(letters[:, 1])) if len(letters) > 1 else len(column)
    spare = (pitch - sizes.max()) / 2
    rows = letters[:, 1:] + np.arange(round(spare - pitch), round(spare))
    return Image.fromarray(np.hstack(list(column.take(rows, 0, mode="clip"))))
