"""Word accuracy on a fixed set, read the way that users will read."""

import logging
from pathlib import Path

import numpy as np
import tensorflow as tf

from keras_str.data.datasets import Dataset
from keras_str.data.sample import Sample
from keras_str.data.skipped import Skipped
from keras_str.errors import DataError, ImageError
from keras_str.evaluation.protocols import Protocol
from keras_str.images.fitting import prepare
from keras_str.model.recognizer import Recognizer
from keras_str.model.saving import float32_copy, load_model, save_model
from keras_str.training.calibrating import fit_calibration

BATCH_SIZE = 64
log = logging.getLogger(__name__)


class Validator:
    """Holds the prepared images. Every sample counts once, and an unreadable one as wrong."""

    def __init__(
        self, model: Recognizer, samples: Dataset | list[Sample], protocol: Protocol
    ) -> None:
        self.model, self.protocol = model, protocol
        self.labels, images, unreadable = [], [], Skipped()
        for sample in samples:
            try:
                if protocol.includes(sample.label):
                    images.append(prepare(sample.image, model.config.input))
                    self.labels.append(sample.label)
            except ImageError as error:
                unreadable.add_image(sample, error)
        for line in unreadable.lines():
            log.warning("validation counts as wrong: %s", line)
        if isinstance(samples, Dataset):
            samples.skipped.report(samples.path, len(images))
        if not images:
            raise DataError(f"no validation sample is left under protocol {protocol.name}")
        self.images = np.stack(images)
        self.size = len(images) + unreadable.counts.total()
        spec = tf.TensorSpec((None, *model.config.input.shape), tf.uint8)
        self._read = tf.function(self._uncalibrated, input_signature=[spec])

    def run(self) -> tuple[float, list[str]]:
        """The accuracy in percent, and what was read."""
        texts = self.model.decode(self._outputs())
        return 100 * sum(self.protocol.matches(self.labels, texts)) / self.size, texts

    def calibrate(self, path: Path) -> None:
        """Fit the confidence of the model in `path` to this set, and store it there."""
        saved = load_model(path)
        self.model.set_weights(saved.get_weights())
        outputs = self._outputs()
        calibration = fit_calibration(
            self.labels, self.model.decode(outputs), outputs, self.protocol
        )
        saved.config = saved.config.model_copy(update={"calibration": calibration})
        save_model(float32_copy(saved), path)

    def _uncalibrated(self, images: tf.Tensor) -> dict[str, tf.Tensor]:
        decoded = self.model.run_stages(images)["decoder"]
        return {name: decoded[name] for name in ("tokens", "scores", "confidence")}

    def _outputs(self) -> dict[str, np.ndarray]:
        starts = range(0, len(self.images), BATCH_SIZE)
        batches = [self._read(self.images[start : start + BATCH_SIZE]) for start in starts]
        return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
