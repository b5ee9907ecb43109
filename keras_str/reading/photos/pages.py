"""From a photo to its `Page`."""

import functools
import logging
import os
from collections.abc import Callable
from itertools import groupby

import numpy as np
from PIL import Image

from keras_str.config.detector import LineConfig
from keras_str.images.decoding import ImageSource, open_image, portable_bytes
from keras_str.images.polygons import Polygon
from keras_str.reading.photos.bands import POINTS
from keras_str.reading.photos.pyramid import ImagePyramid
from keras_str.reading.photos.scanning import Detect
from keras_str.reading.photos.whole import WordTable, in_another_script, read_whole
from keras_str.reading.photos.words import Text
from keras_str.reading.result import Page, Reading, Word
from keras_str.reading.runtimes.base import Runtime

# Under this confidence, unknown characters are more likely no text than another script.
TEXT_THRESHOLD = 0.4
log = logging.getLogger(__name__)


def detecting(runtime: Runtime) -> Detect:
    return lambda photo: runtime.call("photo", photo=photo)


def read_page(
    source: ImageSource,
    detect: Detect,
    read: Callable[[Image.Image], Reading],
    turns: bool = True,
    min_confidence: float | None = None,
    joins: bool = True,
    threads: int = 1,
    thresholds: LineConfig | None = None,
) -> Page:
    """`Reader.read_photo`, for networks that run elsewhere.

    Args:
        source: The photo.
        detect: From `(1, height, width, 3)` pixels to the maps of a `Detector`, as arrays.
        read: Reads one upright crop.
        turns: Let text run from right to left, upside down.
        min_confidence: As for `read_photo`.
        joins: Read a line as one crop, which a lexicon or pattern of single words forbids.
        threads: How many crops `read` is given at once.
        thresholds: The `lines` of the detector's config.
    """

    def read_pixels(pixels: np.ndarray) -> Text:
        reading = read(Image.fromarray(pixels))
        words = np.array([*reading.text.split(), ""]).reshape(-1, 1).view(np.int32)
        if reading.confidence >= TEXT_THRESHOLD and in_another_script(words).any():
            _point_to_scripts_once()
        return _as_arrays(reading, pixels.shape[1])

    pyramid, config = ImagePyramid(photo := open_image(source)), thresholds or LineConfig()
    table = read_whole(pyramid, detect, read_pixels, config, turns, min_confidence, joins, threads)
    return _as_page(WordTable(*(values[1:] for values in table)), source, photo.size)


def read_exported(source: ImageSource, runtime: Runtime) -> Page:
    """With an export that does it all by itself."""
    photo = open_image(source).convert("RGB")
    if runtime.needs_tensorflow:
        outputs = runtime.call("serving_default", images=np.array([portable_bytes(photo)], object))
        outputs = {name: rows[0] for name, rows in outputs.items()}
        words = np.array([word.decode() for word in outputs["words"]], str)
        outputs["characters"] = words.reshape(-1, 1).view(np.int32)
    else:
        outputs = runtime.call("serving_default", photo=np.asarray(photo)[None])
    return _as_page(WordTable(*map(outputs.get, WordTable._fields)), source, photo.size)


@functools.cache
def _point_to_scripts_once() -> None:
    log.warning(
        "left out words in a script that the model does not know; `keras-str synth --language` "
        "and `keras-str train finetune` teach it one, as docs/scripts.md shows"
    )


def _as_page(table: WordTable, source: ImageSource, size: tuple[int, int]) -> Page:
    path = os.fsdecode(source) if isinstance(source, str | os.PathLike) else None
    texts = ("".join(map(chr, filter(None, row))) for row in table.characters.tolist())
    polygons = map(_fewest_points, table.polygon)
    words = tuple(map(Word, texts, table.confidence.tolist(), polygons, table.line.tolist()))
    lines = (" ".join(w.text for w in line) for _, line in groupby(words, lambda word: word.line))
    return Page("\n".join(lines), words, path, size)


def _as_arrays(reading: Reading, width: int) -> Text:
    size, characters = len(reading.text) + 1, reading.characters
    x, probability = np.linspace(0, 1, size, dtype=np.float32), np.ones(size, np.float32)
    if characters:  # a server gives none
        x[:-1], probability[:-1] = zip(
            *((c.x / width, c.confidence) for c in characters), strict=True
        )
    return Text(
        np.array([*map(ord, reading.text), 0]), x, probability, np.float32(reading.confidence)
    )


def _fewest_points(polygon: np.ndarray) -> Polygon:
    """A straight word needs only its corners."""
    edges = polygon.astype(float).reshape(2, POINTS, 2)
    middles = edges[:, POINTS // 2] - edges[:, [0, -1]].mean(axis=1)
    is_straight = np.abs(middles).max() < 0.05 * np.abs(polygon[0] - polygon[-1]).max() + 0.1
    points = edges[:, [0, -1]] if is_straight else edges
    return tuple((x, y) for x, y in points.reshape(-1, 2).round(1).tolist())
