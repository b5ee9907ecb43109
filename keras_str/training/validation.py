"""Word accuracy on a fixed set, read the way that users will read."""

import logging

import numpy as np
import tensorflow as tf

from keras_str.data.datasets import Dataset
from keras_str.data.sample import Sample
from keras_str.data.skipped import Skipped
from keras_str.errors import DataError, ImageError
from keras_str.evaluation.protocols import Protocol
from keras_str.images import prepare
from keras_str.model import Recognizer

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
        self._read = tf.function(lambda batch: model(batch), input_signature=[spec])

    def run(self) -> tuple[float, list[str]]:
        """The accuracy in percent, and what was read."""
        batches = (self.images[i : i + BATCH_SIZE] for i in range(0, len(self.images), BATCH_SIZE))
        texts = [text for batch in batches for text in self.model.decode(self._read(batch))]
        pairs = map(self.protocol.pair, self.labels, texts)
        return 100 * sum(label == text for label, text in pairs) / self.size, texts
