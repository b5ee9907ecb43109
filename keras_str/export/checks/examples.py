"""Labelled images that an export is calibrated on, checked on, and scored on."""

import heapq
import logging
from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

import numpy as np

from keras_str.data.datasets import Dataset
from keras_str.data.records.pack import readable
from keras_str.data.sample import Sample
from keras_str.images.decoding import open_image
from keras_str.images.fitting import fit_line, prepare
from keras_str.reading.runtimes.base import HYPOTHESES, Arrays, Runtime
from keras_str.synth.fonts import built_in_font
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset

PROBE_WORDS = ("A", "42", "Exit", "COFFEE", "40799932", "opening hours", "Internationalisation")
PROBE_LINES = ("3 x Coffee = 12.60", "No. 7", "Open from Monday to Friday, 9:00 to 17:30")
SCANNED, KEPT, RENDERED = 50_000, 2_000, 300
log = logging.getLogger(__name__)


def probes(texts: Sequence[str], count: int, as_print: bool = False) -> list[Sample]:
    """Each of `texts` in turn."""
    renderers = [Renderer([built_in_font()], TextSource([text]), 0, as_print) for text in texts]
    return [renderers[index % len(texts)].render(index) for index in range(count)]


def signature_inputs(
    runtime: Runtime, words: Sequence[Sample], lines: Sequence[Sample]
) -> Iterator[tuple[str, Arrays]]:
    """Each signature's name with inputs for it, an image at a time. Steps follow the model."""
    config = runtime.config
    for sample in lines if config.line else ():
        line = fit_line(open_image(sample.image), config.input, config.line_height)
        yield "line", {"line": line[None]}
    for index, pixels in enumerate(prepare(word.image, config.input) for word in words):
        yield "pixels", {"pixels": pixels[None]}
        if "step" in runtime.signatures:
            yield "begin", {"word": pixels[None]}
            yield "step", _first_steps(runtime, pixels, index % 2)


def _first_steps(runtime: Runtime, pixels: np.ndarray, backward: int) -> Arrays:
    """A word's successive steps, side by side as hypotheses. A short word's come round again."""
    beginning = runtime.call("begin", word=pixels[None])
    shared = {"memory": beginning["memory"], "backward": np.array([backward], np.int32)}
    states, symbols = [beginning["state"]], [np.array([len(runtime.config.charset) + 1], np.int32)]
    while len(states) < HYPOTHESES:
        after = runtime.call("step", state=states[-1], symbols=symbols[-1], **shared)
        if not (symbol := after["logits"].argmax(axis=1).astype(np.int32))[0]:
            break
        states.append(after["next_state"])
        symbols.append(symbol)
    rows = np.arange(HYPOTHESES) % len(states)
    state, last = np.concatenate(states)[rows], np.concatenate(symbols)[rows]
    return {**shared, "state": state, "symbols": last}


def rendered_words(charset: Charset) -> list[Sample]:
    """Words that a model with this charset could read, if the built-in font has any."""
    source, rng = TextSource(), Random(0)
    texts = [text for _ in range(2_000) if (text := source.draw(rng)) and not charset.unknown(text)]
    renderer = Renderer([built_in_font()], TextSource(texts or PROBE_WORDS))
    return [renderer.render(index) for index in range(RENDERED)]


def words_from(path: StrPath) -> list[Sample]:
    """A random part of a data set, in random order, with its images as JPEG or PNG bytes."""
    dataset, rng = Dataset(path), Random(0)
    drawn = heapq.nsmallest(KEPT, islice(dataset, SCANNED), key=lambda _: rng.random())
    return list(readable(drawn, dataset))
