"""Running a detector's export beside its source, before it is put in place."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from keras_str.data.datasets import Dataset
from keras_str.data.records.pack import readable
from keras_str.data.sample import Photo
from keras_str.errors import ExportError
from keras_str.evaluation.photo_scoring import detection_rates
from keras_str.export.checks.agreement import require_within
from keras_str.export.tflite.full_int8 import Example
from keras_str.images.decoding import open_image
from keras_str.model.detector import Detector
from keras_str.reading.photos.pages import detecting
from keras_str.reading.runtimes import open_detector
from keras_str.synth.fonts import built_in_font
from keras_str.synth.scenes.renderer import SceneRenderer
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from keras_str.system.files import StrPath

# Several, since a fault in a free size shows only at some.
SIZES = ((320, 224), (96, 416), (32, 32), (256, 256))
RENDERED, KEPT = 8, 150
# The mean difference of a map where there is text, as a share: float, and quantised.
TOLERANCES = (0.002, 0.06)
# Under this probability of a word, these are neither trained nor used, and quantising moves them.
BARE, IN_WORDS_ONLY = 0.1, ("thickness", "direction", "stacked")
log = logging.getLogger(__name__)
Maps = Mapping[str, np.ndarray]


def sample_photos(data: StrPath | None, kinds: Sequence[str | None]) -> Iterator[Photo]:
    """Those of `data`, or else a rendered scene of each kind."""
    if data is not None:
        return readable((dataset := Dataset(data)).photos(), dataset)
    scenes = SceneRenderer(Renderer([built_in_font()], TextSource(charset="ascii")))
    return (scenes.render(index, kind) for index, kind in enumerate(kinds))


class PhotoChecks:
    plan = None

    def __init__(self, source: Detector, data: StrPath | None) -> None:
        self.source, self._origin = source, f"photos of {data}" if data else "rendered scenes"
        self._photos = list(islice(sample_photos(data, [None] * RENDERED), KEPT))

    def calibration(self) -> list[Example]:
        return [("photo", {"photo": pixels}) for pixels in self._inputs(((384, 384),) * KEPT)]

    def verify(self, draft: Path, quantize: str) -> None:
        runtimes = open_detector(self.source), open_detector(draft)
        ours, theirs = map(detecting, runtimes)
        for pixels in self._inputs(SIZES):
            check_maps(ours(pixels), theirs(pixels), quantize != "none")
        if quantize != "none":
            before, after = (detection_rates(r, self._photos)["f"] for r in runtimes)
            counted = f"{len(self._photos)} {self._origin}"
            log.info("detection F on %s: float32 %.1f, %s %.1f", counted, before, quantize, after)

    def _inputs(self, sizes: tuple[tuple[int, int], ...]) -> Iterator[np.ndarray]:
        for photo, size in zip(self._photos, sizes, strict=False):
            yield np.asarray(open_image(photo.image).convert("RGB").resize(size))[None]


def check_maps(source: Maps, exported: Maps, quantised: bool) -> None:
    """Raise if the maps differ by more than rounding explains. The ground would dilute a fault."""
    if shapes := [n for n in source if source[n].shape != exported[n].shape]:
        raise ExportError(f"its {shapes[0]} map has another shape")
    word = np.maximum(source["word"], exported["word"])
    weight = word**2 + 1e-3
    for name, values in source.items():
        gaps = np.abs(values - exported[name]) / (values if name == "thickness" else 1)
        if name in IN_WORDS_ONLY and quantised:
            gaps *= word > BARE
        gap = np.average(gaps.mean(axis=-1, keepdims=True), weights=weight)
        require_within(TOLERANCES[quantised], gap, f"in its {name} map")
