"""From tagged records of photos to a detector's batches."""

import hashlib
from random import Random
from typing import cast

import numpy as np
import tensorflow as tf

from keras_str.config.detector import MAP_STRIDE, DetectorConfig
from keras_str.data.augment.photos import crop_photo
from keras_str.data.pipeline.targets import Handling
from keras_str.data.pipeline.word_maps import MAPS, word_maps
from keras_str.data.records.shards import photo_of
from keras_str.images.decoding import open_image


class DecodedPhotos:
    """Keeps the first photos that fit in memory. Decoding one costs as much as all else."""

    def __init__(self, megabytes: float) -> None:
        self._room, self._kept = megabytes * 1e6, dict[bytes, np.ndarray]()

    def pixels(self, encoded: bytes) -> np.ndarray:
        key = hashlib.sha256(encoded).digest()
        if (pixels := self._kept.get(key)) is None:
            pixels = np.asarray(open_image(encoded).convert("RGB"))
            if pixels.nbytes <= self._room:
                self._kept[key], self._room = pixels, self._room - pixels.nbytes
        return pixels


def photo_batches(
    records: tf.data.Dataset,
    config: DetectorConfig,
    batch_size: int,
    seeds: tf.data.Dataset,
    cache_megabytes: float = 0,
) -> tf.data.Dataset:
    """`(squares, maps)`, with a square of each photo. Each batch takes one of `seeds`."""
    side, decoded = config.crop, DecodedPhotos(cache_megabytes)

    def cut(batch: np.ndarray, tags: np.ndarray, seed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rng, squares, maps = Random(int(seed)), [], []
        for record, tag in zip(batch, tags, strict=True):
            photo, distorts = photo_of(record), rng.random() < Handling(*tag).augment
            pixels = decoded.pixels(cast(bytes, photo.image))
            square, boxes = crop_photo(pixels, photo.boxes, side, rng, distorts)
            squares.append(square)
            maps.append(word_maps(boxes, side))
        return np.stack(squares), np.stack(maps)

    def load(batch: tuple[tf.Tensor, ...], seed: tf.Tensor) -> tuple[tf.Tensor, dict]:
        squares, maps = tf.numpy_function(cut, [*batch, seed], (tf.uint8, tf.float32), False)
        squares.set_shape((None, side, side, 3))
        maps.set_shape((None, len(MAPS), side // MAP_STRIDE, side // MAP_STRIDE))
        return squares, dict(zip(MAPS, tf.unstack(maps, axis=1), strict=True))

    batches = tf.data.Dataset.zip(records.batch(batch_size), seeds)
    return batches.map(load, num_parallel_calls=tf.data.AUTOTUNE).prefetch(2)
