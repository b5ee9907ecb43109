"""Labelled images that an export is calibrated on, checked on, and scored on."""

import logging
from itertools import islice
from random import Random

from keras_str.data.datasets import Dataset
from keras_str.data.sample import Sample
from keras_str.data.skipped import Skipped
from keras_str.errors import ImageError
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.images.decoding import portable_bytes
from keras_str.reading.reader import Reader
from keras_str.synth.fonts import built_in_font
from keras_str.synth.renderer import Renderer
from keras_str.synth.texts.source import TextSource
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset

PROBE_WORDS = ("A", "42", "Exit", "COFFEE", "40799932", "opening hours", "Internationalisation")
LOOKED_AT, KEPT, RENDERED = 50_000, 2_000, 300
log = logging.getLogger(__name__)


def probe_words(count: int) -> list[Sample]:
    """Short and long words, in turn."""
    renderers = [Renderer([built_in_font()], TextSource([word])) for word in PROBE_WORDS]
    return [renderers[index % len(renderers)].render(index) for index in range(count)]


def rendered_words(charset: Charset) -> list[Sample]:
    """Words that a model with this charset could read, if the built-in font has any."""
    source, rng = TextSource(), Random(0)
    texts = [text for _ in range(2_000) if (text := source.draw(rng)) and not charset.unknown(text)]
    renderer = Renderer([built_in_font()], TextSource(texts or PROBE_WORDS))
    return [renderer.render(index) for index in range(RENDERED)]


def words_from(path: StrPath) -> list[Sample]:
    """A random part of a data set, in random order, with its images as JPEG or PNG bytes."""
    dataset, rng = Dataset(path), Random(0)
    drawn: list[Sample] = []
    for seen, sample in enumerate(islice(dataset, LOOKED_AT)):
        if len(drawn) < KEPT:
            drawn.append(sample)
        elif (slot := rng.randint(0, seen)) < KEPT:
            drawn[slot] = sample
    rng.shuffle(drawn)
    words, unreadable = [], Skipped()
    for sample in drawn:
        try:
            words.append(Sample(sample.name, portable_bytes(sample.image), sample.label))
        except ImageError as error:
            unreadable.add_image(sample, error)
    dataset.skipped.report(path, len(drawn))
    unreadable.report(path, len(words))
    return words


def report_accuracy(
    source: Reader, exported: Reader, words: list[Sample], origin: str, quantize: str
) -> None:
    protocol, images = PROTOCOLS["36"], [word.image for word in words]
    before, after = ([r.text for r in reader.stream(images)] for reader in (source, exported))

    def accuracy(texts: list[str]) -> float:
        return 100 * sum(protocol.matches((word.label for word in words), texts)) / len(words)

    log.info(
        "accuracy on %s %s: float32 %.1f%%, %s %.1f%%; %d read differently",
        f"{len(words):,}",
        origin,
        accuracy(before),
        quantize,
        accuracy(after),
        sum(old != new for old, new in zip(before, after, strict=True)),
    )
