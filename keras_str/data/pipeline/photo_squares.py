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


def with_twins(squares: np.ndarray, maps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A batch whose last eighth gives way to its squares with the most text, upside down.

    Only with both in one batch does the direction's gradient stand out (Gidaris et al. 2018).
    """
    kept, at = len(squares) - len(squares) // 8, (MAPS + LINE_MAPS).index
    weight, core, thick = (maps[:kept, at(n)] for n in ("direction_weight", "core", "thickness"))
    lengths = (weight * core / np.maximum(thick, 1)).sum(axis=(1, 2))
    chosen = np.argsort(-lengths, kind="stable")[: len(squares) - kept]
    turned = maps[chosen, :, ::-1, ::-1]
    turned[:, [at("direction_x"), at("direction_y")]] *= -1
    squares = np.concatenate([squares[:kept], squares[chosen, ::-1, ::-1]])
    return squares, np.concatenate([maps[:kept], turned])
