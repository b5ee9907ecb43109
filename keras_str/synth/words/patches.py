"""Pieces of the user's photos that show no text, as grounds for rendered words."""

from collections.abc import Sequence
from pathlib import Path
from random import Random

import cv2
import numpy as np

from keras_str.data.sample import Photo
from keras_str.errors import DataError
from keras_str.images.decoding import open_image

ROWS, COLUMNS = 48, 144
# Every worker holds them all, at 20 kB each.
MOST_PATCHES, MOST_PHOTOS, TRIES = 3000, 1000, 4


def cut_patches(photos: Sequence[Photo], source: Path, seed: int) -> np.ndarray:
    """`(count, ROWS, COLUMNS, 3)` uint8, from between the photos' labelled words."""
    rng, patches = Random(seed), list[np.ndarray]()
    photos = rng.sample(photos, min(len(photos), MOST_PHOTOS))
    for photo in photos:
        image = open_image(photo.image).convert("RGB")
        words = [(box.points.min(axis=0), box.points.max(axis=0)) for box in photo.boxes]
        wanted = len(patches) + (share := MOST_PATCHES // len(photos))
        for _ in range(TRIES * share):
            size = np.array([COLUMNS, ROWS]) * rng.uniform(0.5, 2.5)
            size *= min(1, *(image.size / size))
            start = (image.size - size).clip(0) * (rng.random(), rng.random())
            end = np.minimum(start + size, image.size)
            if not any((start < far).all() and (near < end).all() for near, far in words):
                patches.append(np.asarray(image.resize((COLUMNS, ROWS), box=(*start, *end))))
            if len(patches) == wanted:
                break
    if not patches:
        raise DataError(f"{source}: its photos have no room between their words to cut grounds")
    return np.array(patches)


def pattern(patches: np.ndarray, shape: tuple[int, ...], most: float, rng: Random) -> np.ndarray:
    """`(3, *shape)`: how one patch departs from its mean colour, with a spread of at `most`."""
    patch = patches[rng.randrange(len(patches))][:, :: rng.choice((1, -1))]
    patch = patch[:, : max(round(ROWS * shape[1] / shape[0]), 1)]
    planes = np.moveaxis(cv2.resize(patch, shape[::-1]), -1, 0).astype(np.float32, order="C")
    planes -= planes.mean(axis=(1, 2), keepdims=True)
    return planes * min(most / (float(planes.std()) + 1e-3), 2)
