"""From a tf.data stream of tagged records to batches, which worker processes may prepare."""

import functools
import zlib
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.config.detector import MAP_STRIDE, DetectorConfig
from keras_str.data.pipeline.crop_batches import LINE_KEYS, packed_batch
from keras_str.data.pipeline.line_widths import WINDOW, group_lines
from keras_str.data.pipeline.photo_squares import SquareCutter, with_twins
from keras_str.data.pipeline.targets import Handling
from keras_str.data.records.shards import photo_of
from keras_str.data.sample import OUTLINE_POINTS
from keras_str.images.graph.decoding import encoded_size
from keras_str.images.graph.fitting import line_width
from keras_str.system.workers import Workers

TEXT = tf.io.FixedLenFeature([], tf.string)
FLOATS = tf.io.FixedLenSequenceFeature([], tf.float32, allow_missing=True, default_value=0.0)
FEATURES = {"image": TEXT, "label": TEXT, "boxes": FLOATS, "outline": FLOATS}
# So many jobs wait for each worker, so that none runs dry.
QUEUED = 3


def tagged(records: tf.data.Dataset, handling: Handling) -> tf.data.Dataset:
    tags = tf.data.Dataset.from_tensors(np.array(handling, np.float32))
    return tf.data.Dataset.zip(records, tags.repeat())


def grouped_by_width(
    records: tf.data.Dataset, config: ModelConfig, batch_size: int, sort: bool = True
) -> tf.data.Dataset:
    """The same records, each with the width of its batch of lines."""

    def measure(record: tf.Tensor, tag: tf.Tensor) -> tuple[tf.Tensor, ...]:
        image = tf.io.parse_single_example(record, {"image": TEXT})["image"]
        height, width = tf.unstack(encoded_size(image))
        return record, tag, line_width(width, height, config.line_height)

    def regroup(records: tf.Tensor, tags: tf.Tensor, widths: tf.Tensor) -> tuple[tf.Tensor, ...]:
        found = tf.numpy_function(group_lines, (widths, batch_size), (tf.int64,) * 2, False)
        order, shared = (tf.ensure_shape(part, (None,)) for part in found)
        order = order if sort else tf.range(tf.size(order))
        return tf.gather(records, order), tf.gather(tags, order), shared

    return records.map(measure).batch(batch_size * (WINDOW if sort else 1)).map(regroup).unbatch()


def crop_batches(
    records: tf.data.Dataset,
    config: ModelConfig,
    looks: Sequence[str],
    batch_size: int,
    seeds: tf.data.Dataset,
    workers: int,
) -> tf.data.Dataset:
    """Dicts as `crop_batch` gives them. A line look needs `grouped_by_width` records."""
    pool = Workers(functools.partial(packed_batch, config, looks), workers)
    specs = _specs(config, looks)

    def make(*arguments: Any) -> list[np.ndarray]:
        batch = pool(*arguments)
        return [batch[name] for name in specs]

    def load(batch: tuple[tf.Tensor, ...], seed: tf.Tensor) -> dict[str, tf.Tensor]:
        serialized, tags, *widths = batch
        features = tf.io.parse_example(serialized, FEATURES)
        arguments = [*map(features.get, FEATURES), tags, widths[0][0] if widths else 0, seed]
        parts = tf.numpy_function(make, arguments, [s.dtype for s in specs.values()], False)
        return {k: tf.ensure_shape(v, specs[k].shape) for k, v in zip(specs, parts, strict=True)}

    return _mapped(tf.data.Dataset.zip(records.batch(batch_size), seeds), load, workers)


def photo_batches(
    records: tf.data.Dataset,
    config: DetectorConfig,
    batch_size: int,
    seeds: tf.data.Dataset,
    workers: int,
    cache_megabytes: float = 0,
    twins: bool = False,
) -> tf.data.Dataset:
    """Dicts of `pixels`, a square of each photo, and its maps. Each batch takes one of `seeds`."""
    cutter = SquareCutter(config, cache_megabytes / max(workers, 1))
    side, names, pool = config.crop, cutter.names, Workers(cutter, workers)
    kinds = tf.uint8, tf.float32

    def cut(record: bytes, tag: np.ndarray, seed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        photo = photo_of(record)
        # A photo always goes to the worker that may have it decoded.
        key = zlib.crc32(cast(bytes, photo.image)[-4096:]) if cache_megabytes else None
        return pool(photo, Handling(*tag).augment, seed.tobytes(), key=key)

    def load(tagged: tuple[tf.Tensor, ...], seed: tf.Tensor) -> tuple[tf.Tensor, ...]:
        return tuple(tf.numpy_function(cut, [*tagged, seed], kinds, False))

    def named(squares: tf.Tensor, maps: tf.Tensor) -> dict[str, tf.Tensor]:
        if twins and config.lines:
            squares, maps = tf.numpy_function(with_twins, [squares, maps], kinds, False)
        squares.set_shape((None, side, side, 3))
        maps.set_shape((None, len(names), side // MAP_STRIDE, side // MAP_STRIDE))
        return {"pixels": squares, **dict(zip(names, tf.unstack(maps, axis=1), strict=True))}

    places = tf.data.Dataset.range(batch_size)
    each = seeds.flat_map(lambda seed: places.map(lambda place: tf.stack([seed, place])))
    return _mapped(tf.data.Dataset.zip(records, each), load, workers).batch(batch_size).map(named)


def for_training_step(*looks: tf.data.Dataset) -> tf.data.Dataset:
    """`(pixels, targets)`. A line look's pixels ride among the targets."""

    def join(*parts: dict[str, tf.Tensor]) -> tuple[tf.Tensor, dict[str, tf.Tensor]]:
        targets = {name: tensor for part in parts for name, tensor in part.items()}
        return targets.pop("pixels"), targets

    return tf.data.Dataset.zip(looks).map(join).prefetch(4)


def _mapped(jobs: tf.data.Dataset, load: Any, workers: int) -> tf.data.Dataset:
    options = tf.data.Options()
    options.threading.max_intra_op_parallelism = 1
    # Handing each record to another thread costs more than the little that is done with it.
    options.autotune.enabled = options.experimental_optimization.map_parallelization = False
    # A thread waits for each job, of words and of lines. These must not be the training step's.
    options.threading.private_threadpool_size = 2 * (QUEUED * workers + 2)
    return jobs.map(load, max(QUEUED * workers, 1)).with_options(options)


def _specs(config: ModelConfig, looks: Sequence[str]) -> dict[str, tf.TensorSpec]:
    def spec(*shape: int | None, dtype: tf.DType = tf.float32) -> tf.TensorSpec:
        return tf.TensorSpec((None, *shape), dtype)

    classes = len(config.charset) + 1
    word = {
        "pixels": spec(*config.input.shape, dtype=tf.uint8),
        "label": spec(config.max_length, dtype=tf.int32),
        "boxes": spec(config.max_length, 4),
        "outline": spec(2, OUTLINE_POINTS, 2),
        "unwritten": spec(classes),
        "stands_for": spec(classes, dtype=tf.int32),
        **dict.fromkeys(("fits", "has_boxes", "has_outline"), spec()),
    }
    line = word | {
        "pixels": spec(config.line_height, None, config.input.channels, dtype=tf.uint8),
        "label": spec(None, dtype=tf.int32),
    }
    by_look = {"word": word, "line": {f"line_{key}": line[key] for key in LINE_KEYS}}
    return {name: spec for look in looks for name, spec in by_look[look].items()}
