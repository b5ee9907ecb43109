"""The tf.data pipeline: records in, batches of images and targets out."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Sequence
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from keras_str.system.backend import tensorflow

tensorflow()

import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.config.detector import DetectorConfig
from keras_str.data.datasets import Dataset
from keras_str.data.pipeline.batches import (
    crop_batches,
    for_training_step,
    grouped_by_width,
    photo_batches,
    tagged,
)
from keras_str.data.pipeline.line_widths import WINDOW
from keras_str.data.pipeline.mixing import CYCLE, set_turns
from keras_str.data.pipeline.targets import Handling
from keras_str.data.records.pack import as_records
from keras_str.data.records.record_set import RecordSet
from keras_str.data.records.usable import UsableSet
from keras_str.errors import ConfigError
from keras_str.images.regions import Crop
from keras_str.system.cores import available_cores
from keras_str.system.files import StrPath

if TYPE_CHECKING:
    from keras_str.model.detector import Detector
    from keras_str.model.recognizer import Recognizer

# More would wait for the one process that hands out the work.
MOST_WORKERS = 16


class WeightedSet(NamedTuple):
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
    workers: int | Literal["auto"] = "auto",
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
        workers: Processes that decode and augment the images. With 0, a thread does.
    """
    paths = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not paths or (weights is not None and (len(weights) != len(paths) or min(weights) <= 0)):
        raise ConfigError(
            f"expected data sets, with a positive weight each if any; received {paths}, {weights}"
        )
    cache = Path(tempfile.mkdtemp(prefix="keras-str-"))
    atexit.register(shutil.rmtree, cache, ignore_errors=True)
    config, sets = model.config, []
    photos = isinstance(config, DetectorConfig)
    for index, path in enumerate(paths):
        parts = as_records(Dataset(path, format, encoding, crop), cache / str(index), photos)
        sets.append(RecordSet(parts) if photos else UsableSet(path, parts, model.label_rule))
    size = sum(usable.size for usable in sets)
    if training:
        streams = [usable.shuffled(seed).repeat() for usable in sets]
        shares = np.array(weights or [usable.size for usable in sets], float)
        records = tf.data.Dataset.sample_from_datasets(
            streams, list(shares / shares.sum()), seed, rerandomize_each_iteration=True
        ).take(size)
        seeds = tf.data.Dataset.random(seed, rerandomize_each_iteration=True)
    else:
        records = reduce(tf.data.Dataset.concatenate, (usable.in_order() for usable in sets))
        seeds = tf.data.Dataset.counter()
    records, count = tagged(records, Handling(augment * training)), worker_count(workers)
    if isinstance(config, DetectorConfig):
        batches = photo_batches(records, config, batch_size, seeds, count, twins=training)
    else:
        looks = ("word", "line") if config.line else ("word",)
        if config.line:
            records = grouped_by_width(records, config, batch_size, sort=training)
        batches = crop_batches(records, config, looks, batch_size, seeds, count)
    steps = -(-size // batch_size)
    return for_training_step(batches).apply(tf.data.experimental.assert_cardinality(steps))


def training_stream(
    mixture: Sequence[WeightedSet],
    config: ModelConfig | DetectorConfig,
    look: str,
    batch_size: int,
    seed: int,
    first_batch: int = 0,
    machine: tuple[int, int] = (0, 1),
    workers: int = 0,
    cache_megabytes: float = 0,
) -> tf.data.Dataset:
    """Endless batches that depend only on `seed` and their number, so a run can resume anywhere.

    Of each global batch, `machine` (its index, and the number of machines) gets its own part.
    """
    index, machines = machine
    within_window = first_batch % WINDOW if look == "line" else 0
    turns = set_turns([entry.weight for entry in mixture])
    cycles, offset = divmod((first_batch - within_window) * batch_size, CYCLE)
    streams = []
    for number, (usable, _, handling) in enumerate(mixture):
        taken = int(cycles * np.sum(turns == number) + np.sum(turns[:offset] == number))
        order = seed + number + 1 + len(mixture) * (look == "line")
        streams.append(tagged(usable.endless(order, taken), handling))
    choices = tf.data.Dataset.from_tensor_slices(np.roll(turns, -offset)).repeat()
    records = tf.data.Dataset.choose_from_datasets(streams, choices)
    seeds = tf.data.Dataset.counter((seed << 32) + first_batch * machines + index, machines)
    own_size = batch_size // machines
    if isinstance(config, DetectorConfig):
        own = records.shard(machines, index)
        return photo_batches(own, config, own_size, seeds, workers, cache_megabytes, twins=True)
    if look == "line":
        records = grouped_by_width(records, config, batch_size).skip(within_window * batch_size)
    return crop_batches(records.shard(machines, index), config, [look], own_size, seeds, workers)


def worker_count(wanted: int | Literal["auto"]) -> int:
    """A GPU needs all the cores to feed it. A CPU needs nearly all of them for the step."""
    if wanted != "auto":
        return wanted
    cores = available_cores()
    return min(cores - 1 if tf.config.get_visible_devices("GPU") else cores // 8, MOST_WORKERS)
