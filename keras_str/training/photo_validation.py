"""A detector's F-score on a fixed set of photos, searched the way that users' will be."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from PIL import ImageOps

from keras_str.data.datasets import Dataset
from keras_str.data.records.pack import readable
from keras_str.data.sample import Photo
from keras_str.evaluation.photo_scoring import detection_rates
from keras_str.images.decoding import open_image
from keras_str.model.detector import Detector
from keras_str.reading.photos.pages import detecting
from keras_str.training.validation import FiniteRuntime

SHOWN, SHOWN_SIZE = 4, (256, 256)


class PhotoValidator:
    """No recogniser weeds out false detections here, so `evaluate --photo` scores higher."""

    def __init__(self, model: Detector, photos: Dataset | Iterable[Photo]) -> None:
        self.model, self._detect = model, detecting(FiniteRuntime(model))
        dataset = photos if isinstance(photos, Dataset) else None
        self._photos = list(readable(dataset.photos() if dataset else photos, dataset))
        self.size = len(self._photos)

    def review(self, seed: int) -> tuple[float, str, np.ndarray]:
        """The F-score in percent, a remark for the log, and some of the images."""
        detection = detection_rates(self._detect, self._photos)
        remark = "detection F, from precision {precision:.1f} and recall {recall:.1f}"
        shown = np.random.default_rng(seed).permutation(self.size)[:SHOWN]
        images = (open_image(self._photos[index].image).convert("RGB") for index in shown)
        pixels = np.stack([np.asarray(ImageOps.pad(image, SHOWN_SIZE)) for image in images])
        return detection["f"], remark.format(**detection), pixels

    def calibrate(self, *paths: Path) -> None:
        """Confidences are the recogniser's, so a detector has nothing to fit."""
