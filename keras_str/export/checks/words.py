"""Running every signature of an export beside its source, before it is put in place."""

import logging
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from keras_str.config.calibration import EDGE
from keras_str.config.metadata import BuiltInOptions
from keras_str.data.sample import Sample
from keras_str.errors import ExportError
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.export.checks import examples
from keras_str.export.checks.agreement import check_agreement, check_readings, check_steps
from keras_str.export.tflite.full_int8 import Example
from keras_str.images.decoding import open_image, portable_bytes
from keras_str.model.recognizer import Recognizer
from keras_str.reading.planning import Planner
from keras_str.reading.reader import Reader
from keras_str.reading.result import Reading
from keras_str.reading.runtimes.base import Arrays, Runtime
from keras_str.system.files import StrPath

PROBES, LINE_PROBES, SEARCHED_WORDS, CALIBRATION_IMAGES = 24, 6, 4, 256
READ_WORDS = 300
log = logging.getLogger(__name__)


class UncutReader(Reader):
    """Reads as an export does by itself, which cuts no line into pieces."""

    _cuts_lines = False


def read_by_itself(runtime: Runtime, crop: Image.Image) -> Reading:
    """What an export's own graph reads in an RGB crop."""
    if "crop" in runtime.signatures:
        outputs = runtime.call("crop", image=np.asarray(crop)[None])
        text = "".join(map(chr, filter(None, outputs["characters"][0])))
    else:
        outputs = runtime.call("serving_default", images=np.array([portable_bytes(crop)], object))
        text = outputs["text"][0].decode()
    return Reading(text, float(outputs["confidence"][0]))


def _clear_of_the_exits_threshold(model: Recognizer, pixels: np.ndarray) -> np.ndarray:
    """Without the nearest third of the words, which rounding may send down the other branch."""
    if model.early_exit is None:
        return pixels
    features = model.run_stages(pixels, decode=False)["encoder"]["early"]
    confidence = model.early_exit(features, return_details=True)["confidence"].numpy()
    distance = np.abs(np.log((1 + EDGE - confidence) / (1 + EDGE - model.early_exit.threshold)))
    return pixels[np.argsort(distance)[len(pixels) // 3 :]]


class WordChecks:
    def __init__(self, source: Recognizer, data: StrPath | None, options: BuiltInOptions) -> None:
        self.source, self._reference, self._data = source, Reader(source), data
        self._planner = Planner("the model", source.config, options)
        self.plan = self._planner.plan(self._reference.runtime, {})
        self._lines = examples.probes(examples.PROBE_LINES, LINE_PROBES, as_print=True)
        if data is None:
            self._words = examples.probes(examples.PROBE_WORDS, PROBES)
        else:
            self._words = examples.words_from(data)

    def calibration(self) -> list[Example]:
        words = self._words[:CALIBRATION_IMAGES]
        return list(examples.signature_inputs(self._reference.runtime, words, words + self._lines))

    def verify(self, draft: Path, quantize: str) -> None:
        exported = UncutReader(draft)
        self.compare(exported.runtime, quantize != "none")
        if exported.runtime.signatures & {"crop", "serving_default"}:
            self._compare_readings(exported)
        if quantize != "none":
            words = self._words if self._data else examples.rendered_words(self.source.charset)
            self._log_accuracy(Reader(draft), words, quantize)

    def compare(self, theirs: Runtime, quantised: bool) -> None:
        source, ours, words = self.source, self._reference.runtime, self._words[:PROBES]
        if missing := ours.signatures - theirs.signatures - {"stages"}:
            raise ExportError(f"it lacks the signature {min(missing)}")
        pixels = _clear_of_the_exits_threshold(source, source.prepare(w.image for w in words))
        # One image, three, and the rest: a fault in a free batch size shows only at some sizes.
        actual = _stacked([theirs.run(batch) for batch in np.split(pixels, (1, 4)) if len(batch)])
        check_agreement(ours.run(pixels), actual, quantised, source.config.decoder.name != "ctc")

        if "line" in ours.signatures:
            inputs = [source.prepare_line(line.image) for line in self._lines]
            expected, actual = (
                _stacked([r.call("line", line=x) for x in inputs]) for r in (ours, theirs)
            )
            check_agreement(expected, actual, quantised, sequential=False)
        if "step" in ours.signatures:
            steps: list[list[Arrays]] = [[], []]
            for name, feed in examples.signature_inputs(ours, words[:SEARCHED_WORDS], []):
                if name == "begin":
                    memory = theirs.call(name, **feed)["memory"]
                elif name == "step":
                    steps[0].append(ours.call(name, **feed))
                    steps[1].append(theirs.call(name, **feed | {"memory": memory}))
            check_steps(_stacked(steps[0]), _stacked(steps[1]), quantised)

    def _compare_readings(self, exported: Reader) -> None:
        """On words, on lines, and on both turned on their sides or lost in a wide margin."""
        crops = [
            open_image(s.image).convert("RGB") for s in (*self._lines, *self._words[:READ_WORDS])
        ]
        for index, crop in enumerate(crops[LINE_PROBES // 2 : LINE_PROBES + 3]):
            crops.append(crop.rotate(90 + 180 * (index % 2), expand=True))
        crops += [ImageOps.expand(crop, crop.height, "white") for crop in crops[:2]]
        actual = [read_by_itself(exported.runtime, crop) for crop in crops]
        check_readings(list(exported.stream(crops)), actual)

    def _log_accuracy(self, exported: Reader, words: list[Sample], quantize: str) -> None:
        images, labels = [word.image for word in words], [word.label for word in words]
        options = self._planner.defaults
        texts = [
            [r.text for r in reader.stream(images, **options)]
            for reader in (self._reference, exported)
        ]
        before, after = (np.mean(PROTOCOLS["36"].matches(labels, read)) for read in texts)
        origin = f"words of {self._data}" if self._data else "rendered words"
        changed = sum(old != new for old, new in zip(*texts, strict=True))
        scores = f"float32 {before:.1%}, {quantize} {after:.1%}; {changed} read differently"
        log.info("accuracy on %s %s: %s", f"{len(words):,}", origin, scores)


def _stacked(parts: list[Arrays]) -> Arrays:
    """One batch, in which zeros follow the steps of the shorter ones."""

    def padded(rows: np.ndarray, name: str) -> np.ndarray:
        longest = np.max([part[name].shape for part in parts], axis=0)
        return np.pad(rows, [(0, 0), *((0, n) for n in (longest - rows.shape)[1:])])

    names = parts[0].keys() - {"text"}
    return {name: np.concatenate([padded(part[name], name) for part in parts]) for name in names}
