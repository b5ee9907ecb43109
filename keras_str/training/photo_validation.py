"""A detector's F-score on a fixed set of photos, searched the way that users' will be."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from PIL import ImageOps

from keras_str.config.detector import LineConfig
from keras_str.data.datasets import Dataset
from keras_str.data.records.pack import readable
from keras_str.data.sample import Photo
from keras_str.evaluation.matching import rates
from keras_str.evaluation.photo_scoring import counts_by_score, detection_rates
from keras_str.images.decoding import open_image
from keras_str.model.detector import Detector
from keras_str.model.saving import save_model
from keras_str.training.validation import FiniteRuntime

SHOWN, SHOWN_SIZE = 4, (256, 256)
# What is added to a detector's `threshold` and `min_score` in the search for better ones.
THRESHOLD_STEPS, SCORE_STEPS = (0, -0.06, 0.06), (0, -0.03, 0.03, -0.06, 0.06, -0.1, 0.1)
# In points of F. A smaller gain is noise on a validation set of the usual size.
LEAST_GAIN = 0.5


class PhotoValidator:
    """No recogniser weeds out false detections here, so `evaluate --photo` scores higher."""

    def __init__(self, model: Detector, photos: Dataset | Iterable[Photo]) -> None:
        self.model, self._runtime = model, FiniteRuntime(model)
        dataset = photos if isinstance(photos, Dataset) else None
        self._photos = list(readable(dataset.photos() if dataset else photos, dataset))
        self.size = len(self._photos)

    def review(self, seed: int) -> tuple[float, str, np.ndarray]:
        """The F-score in percent, a remark for the log, and some of the images."""
        detection = detection_rates(self._runtime, self._photos)
        remark = "detection F, from precision {precision:.1f} and recall {recall:.1f}"
        shown = np.random.default_rng(seed).permutation(self.size)[:SHOWN]
        images = (open_image(self._photos[index].image).convert("RGB") for index in shown)
        pixels = np.stack([np.asarray(ImageOps.pad(image, SHOWN_SIZE)) for image in images])
        return detection["f"], remark.format(**detection), pixels

    def calibrate(self, *paths: Path) -> None:
        """Fit the thresholds of each detector of lines to this set, and store them in it."""
        config = self.model.config
        if config.lines is None:
            return
        for path in paths:
            self.model.load_weights(path)
            self.model.config = config.model_copy(update={"lines": self._fitted(config.lines)})
            save_model(self.model, path)
        self.model.config = config

    def _fitted(self, start: LineConfig) -> LineConfig:
        trials: list[tuple[float, LineConfig]] = []
        scores = [round(max(start.min_score + step, 0), 3) for step in SCORE_STEPS]
        for threshold in (round(start.threshold + step, 3) for step in THRESHOLD_STEPS):
            if not 0 < threshold < 1:
                continue
            changes = ({"threshold": threshold, "min_score": score} for score in scores)
            configs = [start.model_copy(update=change) for change in changes]
            cutoffs = [config.cutoff for config in configs]
            each = (counts_by_score(self._runtime, p, configs[0], cutoffs) for p in self._photos)
            f_scores = [rates(counts)["detection"]["f"] for counts in np.sum(list(each), 0)]
            trials += zip(f_scores, configs, strict=True)
        best, config = max(trials, key=lambda trial: trial[0])
        return config if best >= trials[0][0] + LEAST_GAIN else start
