"""Which looks a crop gets. `graph.looks` is the same rule in a graph.

A look is one way through a model. The word look stretches a crop to the input size and rectifies
it. The line look keeps its aspect ratio, and decodes by CTC. A `View` is what one look gave.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from keras_str.images.fitting import fit_line, fit_to
from keras_str.images.text_band import TextBand, cut_band, find_band
from keras_str.reading.runtimes.base import Arrays, Runtime
from keras_str.text.scripts import is_letter

# Width over height. The word look would squeeze a wider crop too much.
WIDEST_WORD = 8.0
# Under this confidence, a reading gets the line look too, and the word prior.
CONFIDENCE_THRESHOLD = 0.9
# For a short word of letters alone. The line look spoils as many of those as it mends, and would
# add up to a fifth to the time.
SHORT_WORD, SHORT_WORD_THRESHOLD = 10, 0.2


@dataclass(frozen=True)
class View:
    """One look's outputs for a crop, or for the `band` of it that holds the text."""

    is_line: bool
    pixels: np.ndarray
    outputs: Arrays
    band: TextBand | None = None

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


def choose_views(
    runtime: Runtime, images: Sequence[Image.Image], detected: bool = False
) -> list[list[View]]:
    """For each image, the views that it needed, the most confident first.

    A `detected` crop is level and tight, so it has no band of text to be found.
    """
    if "line" not in runtime.signatures:
        return [[view] for view in word_views(runtime, images)]
    words = iter(word_views(runtime, [image for image in images if not _is_wide(image)]))
    return [
        _with_line_views(runtime, image, [] if _is_wide(image) else [next(words)], detected)
        for image in images
    ]


def word_views(runtime: Runtime, images: Sequence[Image.Image]) -> list[View]:
    pixels = [fit_to(image, runtime.config.input) for image in images]
    outputs = runtime.run(np.array(pixels)) if images else {}
    return [
        View(False, prepared, {name: rows[index] for name, rows in outputs.items()})
        for index, prepared in enumerate(pixels)
    ]


def line_view(runtime: Runtime, image: Image.Image, band: TextBand | None = None) -> View:
    config = runtime.config
    pixels = fit_line(cut_band(image, band) if band else image, config.input, config.line_height)
    outputs = runtime.call("line", line=pixels[None])
    return View(True, pixels, {name: rows[0] for name, rows in outputs.items()}, band)


def _text(runtime: Runtime, view: View) -> str:
    charset = runtime.config.charset
    return "".join([charset[token - 1] for token in view.outputs["tokens"].tolist() if token])


def _is_wide(image: Image.Image) -> bool:
    return image.width > WIDEST_WORD * image.height


def _is_settled(runtime: Runtime, word: View) -> bool:
    text = _text(runtime, word)
    is_short_word = 0 < len(text) <= SHORT_WORD and all(map(is_letter, text))
    return word.confidence >= (SHORT_WORD_THRESHOLD if is_short_word else CONFIDENCE_THRESHOLD)


def _with_line_views(
    runtime: Runtime, image: Image.Image, views: list[View], detected: bool
) -> list[View]:
    if views and _is_settled(runtime, views[0]):
        return views
    views.append(line := line_view(runtime, image))
    is_unsure = line.confidence < CONFIDENCE_THRESHOLD and not detected
    if is_unsure and (band := find_band(line.outputs["extent"])):
        views.append(line_view(runtime, image, band))
    return sorted(views, key=lambda view: -view.confidence)
