"""Word accuracy on a fixed set, read the way that users will read."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from keras_str.config.calibration import Calibration
from keras_str.data.datasets import Dataset
from keras_str.data.sample import Sample
from keras_str.data.skipped import Skipped
from keras_str.errors import DataError, ImageError
from keras_str.evaluation.protocols import Protocol
from keras_str.images.decoding import open_image
from keras_str.model.recognizer import Recognizer
from keras_str.model.saving import float32_copy, save_model
from keras_str.reading.looks import View, choose_views
from keras_str.reading.runtimes.base import Arrays
from keras_str.reading.runtimes.keras_model import KerasRuntime
from keras_str.training.calibrating import as_printed, fit_calibration

BATCH_SIZE, SHOWN = 64, 4
# The fit holds every view's logits in memory.
MOST_CALIBRATED = 8_000
log = logging.getLogger(__name__)


class FiniteRuntime(KerasRuntime):
    """Weights can be finite and yet so large that the outputs are not."""

    def call(self, signature: str, **inputs: np.ndarray) -> Arrays:
        outputs = super().call(signature, **inputs)
        if not all(np.isfinite(output).all() for output in outputs.values()):
            raise FloatingPointError("the model's outputs became non-finite")
        return outputs


class Validator:
    """Reads without the word prior. Every sample counts once, and an unreadable one as wrong."""

    def __init__(
        self, model: Recognizer, samples: Dataset | list[Sample], protocol: Protocol
    ) -> None:
        self.model, self.protocol, self._runtime = model, protocol, FiniteRuntime(model)
        self.labels, unreadable = [], Skipped()
        self._samples: list[Sample] = []
        for sample in samples:
            try:
                if protocol.includes(sample.label):
                    open_image(sample.image)
                    self._samples.append(sample)
                    self.labels.append(sample.label)
            except ImageError as error:
                unreadable.add_image(sample, error)
        for line in unreadable.lines():
            log.warning("validation counts as wrong: %s", line)
        if isinstance(samples, Dataset):
            samples.skipped.report(samples.path, len(self.labels))
        if not self.labels:
            raise DataError(f"no validation sample is left under protocol {protocol.name}")
        self.size = len(self.labels) + unreadable.counts.total()

    def run(self) -> tuple[float, list[str]]:
        """The accuracy in percent, and what was read."""
        tokens = (views[0].outputs["tokens"].tolist() for views in self._looks(self._runtime))
        texts = [self.model.config.reordered(self.model.charset.decode(row)) for row in tokens]
        return 100 * sum(self.protocol.matches(self.labels, texts)) / self.size, texts

    def review(self, seed: int) -> tuple[float, str, np.ndarray]:
        """The accuracy in percent, a few readings for the log, and their images."""
        accuracy, texts = self.run()
        shown = np.random.default_rng(seed).permutation(len(texts))[:SHOWN]
        remark = ", ".join(f"{self.labels[i]!r} → {texts[i]!r}" for i in shown)
        return accuracy, remark, self.model.prepare(self._samples[index].image for index in shown)

    def calibrate(self, *paths: Path) -> None:
        """Fit the confidence and the prior of each model to this set, and store them in it."""
        config, copy = self.model.config, float32_copy(self.model)
        copy.config = raw = config.model_copy(update={"calibration": Calibration()})
        runtime, every = KerasRuntime(copy), -(-len(self.labels) // MOST_CALIBRATED)
        truths = as_printed(self._samples, self.protocol, config)[::every]
        for path in paths:
            copy.load_weights(path)
            looks = list(self._looks(runtime, every))
            calibration = fit_calibration(runtime, truths, looks, config.calibration.prior_weight)
            copy.config = config.model_copy(update={"calibration": calibration})
            save_model(copy, path)
            copy.config = raw

    def _looks(self, runtime: KerasRuntime, every: int = 1) -> Iterator[list[View]]:
        images = [sample.image for sample in self._samples[::every]]
        for start in range(0, len(images), BATCH_SIZE):
            batch = map(open_image, images[start : start + BATCH_SIZE])
            yield from choose_views(runtime, list(batch))
