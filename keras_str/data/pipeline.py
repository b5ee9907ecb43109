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

from keras_str.data.augment import Tensors, augment
from keras_str.data.datasets import Dataset
from keras_str.data.pack import as_records
from keras_str.data.sample import OUTLINE_POINTS
from keras_str.data.usable import UsableSet
from keras_str.errors import ConfigError
from keras_str.images import graph as graph_images
from keras_str.images.regions import Crop
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset, is_punctuation

if TYPE_CHECKING:
    from keras_str.model.recognizer import Recognizer

# Stepping by the golden ratio visits [0, 1) evenly, so every batch has its share of every set.
GOLDEN_STEP, CYCLE = 40503, 65536
FLOATS = tf.io.FixedLenSequenceFeature([], tf.float32, allow_missing=True, default_value=0.0)


class Handling(NamedTuple):
    """What goes with each record of a set: its chance of distortion, and `Source.punctuated`."""

    augment: float = 0.0
    punctuated: bool = True


def load_dataset(
    paths: StrPath | Sequence[StrPath],
    model: "Recognizer",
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
        model: The `Recognizer`, which decides the image size and the charset.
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
    sets = [
        UsableSet(
            path,
            as_records(Dataset(path, format, encoding, crop), cache / str(index)),
            model.label_rule,
        )
        for index, path in enumerate(paths)
    ]
    size = sum(usable.size for usable in sets)
    if training:
        streams = [_tagged(usable.shuffled(seed).repeat(), Handling(augment)) for usable in sets]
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
        records = _tagged(
            reduce(tf.data.Dataset.concatenate, (u.in_order() for u in sets)), Handling()
        )
        seeds = None
    batches = _batches(records, model, batch_size, seeds)
    return batches.apply(tf.data.experimental.assert_cardinality(-(-size // batch_size)))


def training_stream(
    sets: Sequence[UsableSet],
    weights: Sequence[float],
    handling: Sequence[Handling],
    model: "Recognizer",
    batch_size: int,
    seed: int,
    first_batch: int = 0,
    worker: tuple[int, int] = (0, 1),
) -> tf.data.Dataset:
    """Endless batches that depend only on `seed` and their number, so a run can resume anywhere.

    Of each global batch, `worker` (its index, and the number of workers) gets its own part.
    """
    index, workers = worker
    phases = (np.arange(CYCLE) * GOLDEN_STEP % CYCLE + 0.5) / CYCLE
    turns = np.searchsorted(np.cumsum(_shares(weights))[:-1], phases)
    cycles, offset = divmod(first_batch * batch_size, CYCLE)
    streams = []
    for number, (usable, tag) in enumerate(zip(sets, handling, strict=True)):
        taken = int(cycles * np.sum(turns == number) + np.sum(turns[:offset] == number))
        streams.append(_tagged(usable.endless(seed + number + 1, taken), tag))
    choices = tf.data.Dataset.from_tensor_slices(np.roll(turns, -offset)).repeat()
    records = tf.data.Dataset.choose_from_datasets(streams, choices).shard(workers, index)
    seeds = tf.data.Dataset.counter((seed << 32) + first_batch * workers + index, workers)
    augments = any(tag.augment for tag in handling)
    return _batches(records, model, batch_size // workers, seeds if augments else None)


def _shares(weights: Sequence[float]) -> list[float]:
    return [weight / sum(weights) for weight in weights]


def _tagged(records: tf.data.Dataset, handling: Handling) -> tf.data.Dataset:
    tags = tf.data.Dataset.from_tensors(np.array(handling, np.float32))
    return tf.data.Dataset.zip(records, tags.repeat())


def _batches(
    records: tf.data.Dataset, model: "Recognizer", batch_size: int, seeds: tf.data.Dataset | None
) -> tf.data.Dataset:
    def decode(record: tf.Tensor, tag: tf.Tensor) -> tuple[tf.Tensor, ...]:
        wanted = {"image": tf.io.FixedLenFeature([], tf.string)}
        image = graph_images.decode(tf.io.parse_single_example(record, wanted)["image"])
        size = tf.cast(tf.shape(image), tf.float32)
        return graph_images.fit_to(image, model.config.input), size[1] / size[0], record, tag

    def finish(
        batch: tuple[tf.Tensor, ...], seed: tf.Tensor | None = None
    ) -> tuple[tf.Tensor, Tensors]:
        images, aspects, serialized, tags = batch
        chances, punctuated = tf.unstack(tags, axis=1)
        targets = _targets(serialized, model)
        targets["unwritten"] = _unwritten(targets["label"], punctuated, model.charset)
        return (
            (images, targets) if seed is None else augment(images, targets, aspects, chances, seed)
        )

    decoded = records.map(decode, tf.data.AUTOTUNE).batch(batch_size)
    paired = tf.data.Dataset.zip((decoded,) if seeds is None else (decoded, seeds))
    options = tf.data.Options()
    options.threading.max_intra_op_parallelism = 1  # each image is too small to share out
    return paired.map(finish, tf.data.AUTOTUNE).prefetch(4).with_options(options)


def _targets(records: tf.Tensor, model: "Recognizer") -> Tensors:
    wanted = {"label": tf.io.FixedLenFeature([], tf.string), "boxes": FLOATS, "outline": FLOATS}
    features = tf.io.parse_example(records, wanted)
    table = np.zeros(max(map(ord, model.charset.classes)) + 2, np.int32)
    table[list(map(ord, model.charset.classes))] = list(model.charset.classes.values())
    codes = tf.strings.unicode_decode(features["label"], "UTF-8").to_tensor(len(table) - 1)
    length, batch = model.config.max_length, tf.shape(records)[0]
    longest = tf.maximum(tf.shape(codes)[1], length)
    classes = _padded(tf.gather(table, tf.minimum(codes, len(table) - 1)), longest)
    boxes = tf.reshape(_padded(features["boxes"], 4 * longest), (batch, longest, 4))
    outline = tf.reshape(
        _padded(features["outline"], 4 * OUTLINE_POINTS), (-1, 2, OUTLINE_POINTS, 2)
    )
    # Characters outside the charset have class 0; move them, and their boxes, out of the way.
    order = tf.argsort(tf.cast(classes < 1, tf.int32), stable=True)[:, :length]
    labels = tf.ensure_shape(tf.gather(classes, order, batch_dims=1), (None, length))
    boxes = tf.gather(boxes, order, batch_dims=1) * tf.cast(labels > 0, tf.float32)[..., None]
    return {
        "label": labels,
        "boxes": tf.ensure_shape(boxes, (None, length, 4)),
        "has_boxes": tf.cast(tf.reduce_any(boxes > 0, axis=(1, 2)), tf.float32),
        "outline": outline,
        "has_outline": tf.cast(tf.reduce_any(outline > 0, axis=(1, 2, 3)), tf.float32),
    }


def _unwritten(labels: tf.Tensor, punctuated: tf.Tensor, charset: Charset) -> tf.Tensor:
    """The classes that each label may have left out. One with any punctuation is taken as whole."""
    marks = tf.constant([0.0, *(float(is_punctuation(char)) for char in charset.characters)])
    whole = tf.maximum(punctuated, tf.reduce_max(tf.gather(marks, labels), axis=1))
    return (1 - whole[:, None]) * marks


def _padded(rows: tf.Tensor, length: tf.Tensor | int) -> tf.Tensor:
    return tf.pad(rows, ((0, 0), (0, length - tf.shape(rows)[1])))
