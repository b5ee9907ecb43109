"""From a photo to a detector's sample. It needs no TensorFlow, so any process can do it."""

import hashlib
from random import Random
from typing import cast

import cv2
import numpy as np

from keras_str.config.detector import DetectorConfig
from keras_str.data.augment.photos import crop_photo
from keras_str.data.pipeline.decoding import decode_packed
from keras_str.data.pipeline.line_maps import LINE_MAPS, level_as_upright
from keras_str.data.pipeline.word_maps import MAPS, word_maps
from keras_str.data.sample import Photo


class SquareCutter:
    """Keeps the first photos that fit in `megabytes` decoded, since decoding costs the most."""

    def __init__(self, config: DetectorConfig, megabytes: float) -> None:
        self.side, self.lines = config.crop, config.lines is not None
        self.names = MAPS + LINE_MAPS * self.lines
        self._room, self._kept = megabytes * 1e6, dict[bytes, np.ndarray]()

    def __call__(self, photo: Photo, augment: float, seed: bytes) -> tuple[np.ndarray, np.ndarray]:
        """A square of the photo, distorted with the chance `augment`, and the maps in `names`."""
        rng, pixels = Random(seed), self._pixels(cast(bytes, photo.image))
        distorts = rng.random() < augment
        square, boxes = crop_photo(pixels, photo.boxes, self.side, rng, distorts, level_as_upright)
        return square, word_maps(boxes, self.side, self.lines)

    def _pixels(self, encoded: bytes) -> np.ndarray:
        key = hashlib.sha256(encoded).digest()
        if (pixels := self._kept.get(key)) is None:
            pixels = cv2.cvtColor(decode_packed(encoded, cv2.IMREAD_COLOR), cv2.COLOR_BGR2RGB)
            if pixels.nbytes <= self._room:
                self._kept[key], self._room = pixels, self._room - pixels.nbytes
        return pixels
