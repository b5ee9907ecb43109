"""The tf.data pipeline: records in, batches of images and targets out."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Sequence
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from keras_str.system.backend import tensorflow

tensorflow()

import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.config.detector import DetectorConfig
from keras_str.data.datasets import Dataset
from keras_str.data.pipeline.batches import (
    WINDOW,
    batched,
    for_training_step,
    grouped_by_width,
    tagged,
)
from keras_str.data.pipeline.photo_batches import photo_batches
from keras_str.data.pipeline.targets import Handling
from keras_str.data.records.pack import as_records
from keras_str.data.records.record_set import RecordSet
from keras_str.data.records.usable import UsableSet
from keras_str.errors import ConfigError
from keras_str.images.regions import Crop
from keras_str.system.files import StrPath

if TYPE_CHECKING:
    from keras_str.model.detector import Detector
    from keras_str.model.recognizer import Recognizer

# Stepping by the golden ratio visits [0, 1) evenly, so every batch has its share of every set.
GOLDEN_STEP, CYCLE = 40503, 65536


class Share(NamedTuple):
    """A set's part in a stream."""

    usable: RecordSet
    weight: float
    handling: Handling


def load_dataset(
    paths: StrPath | Sequence[StrPath],
    model: "Recognizer | Detector",
    batch_size: int = 64,
    training: bool = False,
    *,
    weights: Sequence[float] | None = None,
    augment: float = 0.7,
    seed: int | None = None,
    format: str | None = None,
    encoding: str | None = None,
    crop: Crop = "rectangle",
) -> tf.data.Dataset:
    """One epoch of `(images, targets)` batches for `model.fit` or `model.evaluate`.

    Samples that the model cannot learn are skipped, and logged by reason.

    Args:
        paths: Data sets in any supported format. Unpacked ones are packed into a temporary folder.
        model: The `Recognizer`, which decides the image size and the charset. For a `Detector`,
            an epoch has a square from each photo.
        training: Shuffle and augment.
        weights: In training, each set's share of the batches; by default its size.
        augment: In training, the share of images that are distorted.
        seed: Makes the order and the distortions repeatable.
        format, encoding, crop: As for the command line; see docs/data.md.
    """
    paths = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not paths or (weights is not None and (len(weights) != len(paths) or min(weights) <= 0)):
        raise ConfigError(
            f"expected data sets, with a positive weight each if any; received {paths}, {weights}"
        )
    cache = Path(tempfile.mkdtemp(prefix="keras-str-"))
    atexit.register(shutil.rmtree, cache, ignore_errors=True)
    config, sets = model.config, []
    finds = isinstance(config, DetectorConfig)
    for index, path in enumerate(paths):
        parts = as_records(Dataset(path, format, encoding, crop), cache / str(index), finds)
        sets.append(RecordSet(parts) if finds else UsableSet(path, parts, model.label_rule))
    size = sum(usable.size for usable in sets)
    if training:
        streams = [tagged(usable.shuffled(seed).repeat(), Handling(augment)) for usable in sets]
        if len(sets) > 1:
            streams = [
                tf.data.Dataset.sample_from_datasets(
                    streams,
                    _shares(weights or [u.size for u in sets]),
                    seed,
                    rerandomize_each_iteration=True,
                )
            ]
        records = streams[0].take(size)
        seeds = tf.data.Dataset.random(seed, rerandomize_each_iteration=True)
    else:
        records = tagged(
            reduce(tf.data.Dataset.concatenate, (u.in_order() for u in sets)), Handling()
        )
        seeds = None
    if isinstance(config, DetectorConfig):
        seeds = tf.data.Dataset.counter() if seeds is None else seeds
        batches = photo_batches(records, config, batch_size, seeds)
    else:
        looks = ("word", "line") if config.line else ("word",)
        if config.line:
            records = grouped_by_width(records, config, batch_size, sort=training)
        batches = for_training_step(batched(records, config, batch_size, seeds, looks))
    return batches.apply(tf.data.experimental.assert_cardinality(-(-size // batch_size)))


def training_stream(
    shares: Sequence[Share],
    config: ModelConfig | DetectorConfig,
    look: str,
    batch_size: int,
    seed: int,
    first_batch: int = 0,
    worker: tuple[int, int] = (0, 1),
    cache_megabytes: float = 0,
) -> tf.data.Dataset:
    """Endless batches that depend only on `seed` and their number, so a run can resume anywhere.

    Of each global batch, `worker` (its index, and the number of workers) gets its own part.
    """
    index, workers = worker
    within_window = first_batch % WINDOW if look == "line" else 0
    phases = (np.arange(CYCLE) * GOLDEN_STEP % CYCLE + 0.5) / CYCLE
    turns = np.searchsorted(np.cumsum(_shares([share.weight for share in shares]))[:-1], phases)
    cycles, offset = divmod((first_batch - within_window) * batch_size, CYCLE)
    streams = []
    for number, share in enumerate(shares):
        taken = int(cycles * np.sum(turns == number) + np.sum(turns[:offset] == number))
        order = seed + number + 1 + len(shares) * (look == "line")
        streams.append(tagged(share.usable.endless(order, taken), share.handling))
    choices = tf.data.Dataset.from_tensor_slices(np.roll(turns, -offset)).repeat()
    records = tf.data.Dataset.choose_from_datasets(streams, choices)
    seeds = tf.data.Dataset.counter((seed << 32) + first_batch * workers + index, workers)
    if isinstance(config, DetectorConfig):
        own = records.shard(workers, index)
        return photo_batches(own, config, batch_size // workers, seeds, cache_megabytes)
    if look == "line":
        records = grouped_by_width(records, config, batch_size).skip(within_window * batch_size)
    seeds = seeds if any(share.handling.augment for share in shares) else None
    return batched(records.shard(workers, index), config, batch_size // workers, seeds, [look])


def _shares(weights: Sequence[float]) -> list[float]:
    return [weight / sum(weights) for weight in weights]
