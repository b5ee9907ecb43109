"""Reading whole data sets of photos."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from keras_str.config.detector import LineConfig
from keras_str.data.datasets import Dataset
from keras_str.data.sample import Box, Photo
from keras_str.errors import ImageError
from keras_str.evaluation.matching import Match, match, rates, tally
from keras_str.evaluation.protocols import PROTOCOLS, Protocol
from keras_str.images.decoding import open_image
from keras_str.reading.lexicon import LexiconFile
from keras_str.reading.photos.bands import polygons
from keras_str.reading.photos.detection import detect_lines
from keras_str.reading.photos.pages import detecting
from keras_str.reading.photos.pyramid import ImagePyramid
from keras_str.reading.planning import ReadOptions
from keras_str.reading.reader import Reader
from keras_str.reading.result import Word
from keras_str.reading.runtimes.base import Runtime
from keras_str.system.terminal import track

KEPT_PHOTOS = 40


@dataclass(frozen=True)
class PhotoOutcome:
    """One photo's result. `photo` is kept for the first with faults, for the report."""

    dataset: str
    name: str
    matched: Match
    counts: np.ndarray
    seconds: float
    error: str | None = None
    photo: Photo | None = None


def score_photos(
    reader: Reader,
    dataset: Dataset,
    protocol: Protocol,
    lexicons: LexiconFile | None = None,
    min_confidence: float | None = None,
    **options: Unpack[ReadOptions],
) -> list[PhotoOutcome]:
    """Words outside the protocol count as illegible, and an unreadable photo's as missed."""
    outcomes, kept = [], 0
    for photo in track(dataset.photos(), f"Reading {dataset.path}"):
        if lexicons:
            options["lexicon"] = lexicons.for_image(photo.name)
        started, error, words = time.perf_counter(), None, tuple[Word, ...]()
        try:
            words = reader.read_photo(photo.image, min_confidence, **options).words
        except ImageError as problem:
            error = str(problem)
        seconds = time.perf_counter() - started
        labels = [
            b if protocol.includes(b.text or "") else replace(b, text=None) for b in photo.boxes
        ]
        matched = match(labels, [Box(np.array(word.polygon), word.text) for word in words])
        counts = tally(matched, protocol)
        shown = counts[1, 0] < counts[1].max() and not error and (kept := kept + 1) <= KEPT_PHOTOS
        outcome = PhotoOutcome(str(dataset.path), photo.name, matched, counts, seconds, error)
        outcomes.append(replace(outcome, photo=photo) if shown else outcome)
    dataset.skipped.report(dataset.path, len(outcomes))
    return outcomes


def summarise_photos(outcomes: Sequence[PhotoOutcome]) -> dict[str, Any]:
    return {
        "photos": len(outcomes),
        "unreadable": sum(outcome.error is not None for outcome in outcomes),
        **rates(np.sum([outcome.counts for outcome in outcomes], axis=0)),
        "ms_per_photo": 1000 * sum(outcome.seconds for outcome in outcomes) / len(outcomes),
    }


def detection_rates(detector: Runtime, photos: Iterable[Photo]) -> dict[str, float]:
    """Of a detector alone, with no recogniser to weed out its false detections."""
    config = detector.thresholds
    counts = sum(counts_by_score(detector, photo, config, [config.cutoff])[0] for photo in photos)
    return rates(np.zeros((3, 3), int) + counts)["detection"]


def counts_by_score(
    detector: Runtime, photo: Photo, config: LineConfig, cutoffs: Sequence[float]
) -> np.ndarray:
    """A `tally` of the detected words whose lines score at least each of `cutoffs`."""
    pyramid = ImagePyramid(open_image(photo.image))
    lines, words = detect_lines(detecting(detector), pyramid, config, min(cutoffs))
    scored = list(zip(polygons(words.band), lines.score[words.line], strict=True))[1:]
    kept = ([Box(polygon, "") for polygon, score in scored if score >= least] for least in cutoffs)
    return np.array([tally(match(photo.boxes, boxes), PROTOCOLS["exact"]) for boxes in kept])
