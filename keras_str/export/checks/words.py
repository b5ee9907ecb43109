"""Running every signature of an export beside its source, before it is put in place."""

import os
from pathlib import Path

import numpy as np

from keras_str.data.sample import Sample
from keras_str.errors import ExportError
from keras_str.export.checks.agreement import check_agreement, check_serving, check_steps
from keras_str.export.checks.examples import (
    probe_lines,
    probe_words,
    rendered_words,
    report_accuracy,
    signature_inputs,
    words_from,
)
from keras_str.export.tflite.full_int8 import Example
from keras_str.images.decoding import open_image, portable_bytes
from keras_str.model.recognizer import Recognizer
from keras_str.reading.looks import look_at
from keras_str.reading.reader import Reader
from keras_str.reading.runtimes.base import Arrays
from keras_str.system.files import StrPath

PROBES, LINE_PROBES, SEARCHED_WORDS, CALIBRATION_IMAGES = 24, 6, 4, 256


class WordChecks:
    def __init__(self, source: Recognizer, data: StrPath | None) -> None:
        self.source, self._data = source, data
        self._words = probe_words(PROBES) if data is None else words_from(data)
        self._lines = probe_lines(LINE_PROBES)

    def calibration(self) -> list[Example]:
        typical = self._words[:CALIBRATION_IMAGES]
        return list(signature_inputs(Reader(self.source), typical, [*typical, *self._lines]))

    def verify(self, draft: Path, quantize: str) -> None:
        source, data, quantised = self.source, self._data, quantize != "none"
        exported, original = Reader(draft), Reader(source)
        compare(source, original, exported, self._words[:PROBES], self._lines, quantised)
        if quantised:
            origin = "rendered words" if data is None else f"words of {os.fspath(data)}"
            scored = rendered_words(source.charset) if data is None else self._words
            report_accuracy(original, exported, scored, origin, quantize)


def compare(
    source: Recognizer,
    original: Reader,
    exported: Reader,
    words: list[Sample],
    lines: list[Sample],
    quantised: bool,
) -> None:
    ours, theirs = original.words.runtime, exported.words.runtime
    if missing := ours.signatures - theirs.signatures - {"stages"}:
        raise ExportError(f"the export lacks the signature {min(missing)}; nothing was written")
    pixels = source.prepare(word.image for word in words)
    # One image, three, and the rest: a fault in a free batch size shows only at some sizes.
    actual = _stacked([theirs.run(batch) for batch in np.split(pixels, (1, 4)) if len(batch)])
    check_agreement(ours.run(pixels), actual, quantised, source.config.decoder.name != "ctc")

    if "line" in ours.signatures:
        inputs = [source.prepare_line(line.image) for line in lines]
        expected, actual = (
            _stacked([r.call("line", line=x) for x in inputs]) for r in (ours, theirs)
        )
        check_agreement(expected, actual, quantised, sequential=False)
    if "step" in ours.signatures:
        steps: list[list[Arrays]] = [[], []]
        for name, feed in signature_inputs(original, words[:SEARCHED_WORDS], []):
            if name == "begin":
                memory = theirs.call(name, **feed)["memory"]
            elif name == "step":
                steps[0].append(ours.call(name, **feed))
                steps[1].append(theirs.call(name, **feed | {"memory": memory}))
        check_steps(_stacked(steps[0]), _stacked(steps[1]), quantised)
    if "serving_default" in theirs.signatures:
        images = [portable_bytes(sample.image) for sample in (*words, *lines)]
        best = [views[0].outputs for views in look_at(theirs, list(map(open_image, images)))]
        check_serving(
            [source.decode({"tokens": outputs["tokens"][None]})[0] for outputs in best],
            np.array([outputs["confidence"] for outputs in best]),
            theirs.call("serving_default", images=np.array(images, object)),
        )


def _stacked(parts: list[Arrays]) -> Arrays:
    """One batch, in which zeros follow the steps of the shorter ones."""

    def padded(rows: np.ndarray, name: str) -> np.ndarray:
        longest = np.max([part[name].shape for part in parts], axis=0)
        return np.pad(rows, [(0, 0), *((0, n) for n in (longest - rows.shape)[1:])])

    names = parts[0].keys() - {"text"}
    return {name: np.concatenate([padded(part[name], name) for part in parts]) for name in names}
