"""Which looks a crop gets. `keras_str.export.saved_model.looks` is the same rule in a graph."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from keras_str.images.fitting import fit_line, fit_to
from keras_str.images.text_band import Band, cut_band, find_band
from keras_str.reading.runtimes.base import Arrays, Runtime

# Widths over heights: the line look goes first from one, and is tried from another. The word look
# is tried up to the last.
LINE_FIRST, NARROWEST_LINE, WIDEST_WORD = 4.5, 0.7, 8.0
# Under this confidence, a reading gets another look.
DOUBT = 0.9
# Unless the word look read a plain word, and with more than a guess: a line look spoils as many of
# those as it mends.
PLAIN_WORD, GUESS = re.compile("[A-Za-z]{3,10}"), 0.2
# A find that reads less surely is often no text, and another look would only flatter it.
LIKELY_TEXT = 0.4


@dataclass(frozen=True)
class View:
    """One look at a crop, or at the `band` of it that holds the text."""

    is_line: bool
    pixels: np.ndarray
    outputs: Arrays
    band: Band | None = None

    @property
    def confidence(self) -> float:
        return float(self.outputs["confidence"])

    @property
    def positions(self) -> np.ndarray:
        """`(steps, 2)`: (x, y) as fractions of the whole crop."""
        if not self.is_line:
            return self.outputs["positions"]
        top, bottom = self.outputs["extent"].T
        x = (np.arange(len(top)) + 0.5) / len(top)
        if (within := x[bottom > top]).size:  # CTC may write a first letter anywhere before it
            x = x.clip(within[0], within[-1])
        y = np.where(bottom > top, (top + bottom) / 2, 0.5)
        return np.stack(self.band.outward(x, y) if self.band else (x, y), axis=1)


def look_at(runtime: Runtime, images: Sequence[Image.Image]) -> list[list[View]]:
    """For each image, the views that it needed, the most confident first."""
    reads_lines = "line" in runtime.signatures
    as_line = [reads_lines and image.width >= LINE_FIRST * image.height for image in images]
    words = iter(word_views(runtime, [i for i, a in zip(images, as_line, strict=True) if not a]))
    firsts = (
        line_view(runtime, image) if is_line else next(words)
        for image, is_line in zip(images, as_line, strict=True)
    )
    return [
        _with_second_looks(runtime, image, first)
        if reads_lines and not _is_settled(runtime, first)
        else [first]
        for image, first in zip(images, firsts, strict=True)
    ]


def look_at_find(runtime: Runtime, image: Image.Image) -> list[View]:
    """As `look_at`, for a detector's crop. That is level and tight, so one look mostly does."""
    if "line" not in runtime.signatures:
        return word_views(runtime, [image])
    if image.width > WIDEST_WORD * image.height:
        return [line_view(runtime, image)]
    (word,) = views = word_views(runtime, [image])
    if LIKELY_TEXT < word.confidence < DOUBT and not all(map(str.isalpha, _text(runtime, word))):
        views.append(line_view(runtime, image))
    return sorted(views, key=lambda view: -view.confidence)


def word_views(runtime: Runtime, images: Sequence[Image.Image]) -> list[View]:
    pixels = [fit_to(image, runtime.config.input) for image in images]
    outputs = runtime.run(np.array(pixels)) if images else {}
    return [
        View(False, prepared, {name: rows[index] for name, rows in outputs.items()})
        for index, prepared in enumerate(pixels)
    ]


def line_view(runtime: Runtime, image: Image.Image, band: Band | None = None) -> View:
    config = runtime.config
    pixels = fit_line(cut_band(image, band) if band else image, config.input, config.line_height)
    outputs = runtime.call("line", line=pixels[None])
    return View(True, pixels, {name: rows[0] for name, rows in outputs.items()}, band)


def _text(runtime: Runtime, view: View) -> str:
    charset = runtime.config.charset
    return "".join([charset[token - 1] for token in view.outputs["tokens"].tolist() if token])


def _is_settled(runtime: Runtime, first: View) -> bool:
    if first.confidence >= DOUBT:
        return True
    is_plain = not first.is_line and PLAIN_WORD.fullmatch(_text(runtime, first)) is not None
    return is_plain and first.confidence > GUESS


def _with_second_looks(runtime: Runtime, image: Image.Image, first: View) -> list[View]:
    views, aspect = [first], image.width / image.height

    def in_doubt() -> bool:
        return max(view.confidence for view in views) < DOUBT

    if not first.is_line and aspect >= NARROWEST_LINE:
        views.append(line_view(runtime, image))
    if views[-1].is_line and in_doubt() and (band := find_band(views[-1].outputs["extent"])):
        views.append(line_view(runtime, image, band))
    if first.is_line and aspect <= WIDEST_WORD and in_doubt():
        views += word_views(runtime, [image])
    return sorted(views, key=lambda view: -view.confidence)
