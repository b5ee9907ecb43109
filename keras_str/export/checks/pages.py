"""Running an export for whole photos beside `Reader`, before it is put in place."""

import logging
from collections import Counter
from itertools import islice
from pathlib import Path

import numpy as np
from PIL import Image

from keras_str.config.metadata import BuiltInOptions
from keras_str.errors import ExportError
from keras_str.export.checks.agreement import CONFIDENT, require_within
from keras_str.export.checks.photos import sample_photos
from keras_str.export.checks.words import UncutReader
from keras_str.images.decoding import open_image
from keras_str.model.detector import Detector
from keras_str.model.recognizer import Recognizer
from keras_str.reading.planning import Planner
from keras_str.reading.reader import Reader
from keras_str.reading.result import Page
from keras_str.system.files import StrPath

RENDERED, KEPT = ("street", "ring", "note", "receipt"), 12
# The share of confident words that one side has and the other lacks: float, and quantised.
TOLERANCES, ALWAYS_ALLOWED = (0.04, 0.12), 2
# Of the words that both have: the median move of a polygon, in its heights.
MOVED = 0.1
log = logging.getLogger(__name__)


class PageChecks:
    def __init__(
        self, source: Recognizer, detector: Detector, data: StrPath | None, options: BuiltInOptions
    ) -> None:
        self._reference = UncutReader(source, detector=detector)
        self._planner = Planner("the model", source.config, options)
        self.plan = self._planner.plan(self._reference.runtime, {})
        photos = islice(sample_photos(data, RENDERED), KEPT)
        self._photos = [Image.new("RGB", (1, 1)), *(open_image(photo.image) for photo in photos)]

    def verify(self, draft: Path, quantize: str) -> None:
        exported, options = Reader(draft), self._planner.defaults
        expected = [self._reference.read_photo(photo, **options) for photo in self._photos]
        check_pages(expected, list(map(exported.read_photo, self._photos)), quantize != "none")


def check_pages(expected: list[Page], actual: list[Page], quantised: bool) -> None:
    """Raise if the words differ by more than rounding explains, or lie elsewhere."""
    differing, total, moves = Counter[str](), 0, [0.0]
    for pages in zip(expected, actual, strict=True):
        for own, other in (pages, pages[::-1]):
            confident = Counter(word.text for word in own.words if word.confidence >= CONFIDENT)
            differing += confident - Counter(word.text for word in other.words)
            total += confident.total()
        for word in pages[0].words:
            start, end = np.array(word.polygon[0]), word.polygon[-1]
            gaps = [start - w.polygon[0] for w in pages[1].words if w.text == word.text]
            if gaps:
                moves.append(np.linalg.norm(gaps, axis=1).min() / np.linalg.norm(start - end + 0.1))
    if differing.total() > max(ALWAYS_ALLOWED, TOLERANCES[quantised] * total):
        example = next(iter(differing))
        raise ExportError(
            f"it and its model differ in {differing.total()} of {total} words, such as {example!r}"
        )
    require_within(MOVED, float(np.median(moves)), "of a word's height in its polygons")
    counts = f"{differing.total()} of {total}"
    log.info("on %d photos, %s confident words differ from Reader's", len(actual), counts)
