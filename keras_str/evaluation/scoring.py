"""Reading whole data sets."""

import time
from dataclasses import replace
from itertools import islice
from typing import Unpack

from keras_str.data.datasets import Dataset
from keras_str.errors import DataError
from keras_str.evaluation.metrics import Outcome
from keras_str.evaluation.protocols import Protocol
from keras_str.reading.lexicon import LexiconFile
from keras_str.reading.planning import ReadOptions
from keras_str.reading.reader import BATCH_SIZE, Reader
from keras_str.system.terminal import track

KEPT_ERRORS = 150


def score_dataset(
    reader: Reader,
    dataset: Dataset,
    protocol: Protocol,
    lexicons: LexiconFile | None = None,
    **options: Unpack[ReadOptions],
) -> list[Outcome]:
    """An outcome for every sample that the protocol includes, readable or not."""
    samples = track((s for s in dataset if protocol.includes(s.label)), f"Reading {dataset.path}")
    outcomes: list[Outcome] = []
    errors = 0
    while batch := list(islice(samples, BATCH_SIZE)):
        images = [sample.image for sample in batch]
        words = [lexicons.for_image(sample.name) for sample in batch] if lexicons else None
        if not outcomes:  # tracing a graph and indexing a lexicon are not the cost of a word
            list(reader.stream(images[:1], words and words[:1], **options))
        started = time.perf_counter()
        readings = list(reader.stream(images, words, **options))
        seconds = (time.perf_counter() - started) / len(batch)
        for sample, reading in zip(batch, readings, strict=True):
            texts = protocol.normalise(sample.label), protocol.normalise(reading.text)
            found = Outcome(str(dataset.path), sample.name, sample.label, reading, *texts, seconds)
            errors += not found.correct
            is_shown = not found.correct and errors <= KEPT_ERRORS
            outcomes.append(replace(found, sample=sample) if is_shown else found)
    if not outcomes and not dataset.skipped.counts:
        raise DataError(f"{dataset.path}: has no sample that protocol {protocol.name} includes")
    dataset.skipped.report(dataset.path, len(outcomes))
    return outcomes
