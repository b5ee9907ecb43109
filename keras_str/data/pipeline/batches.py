"""From tagged records to batches for the word look, the line look, or both."""

from collections.abc import Sequence

import numpy as np
import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.data.augment.crops import Tensors, augment
from keras_str.data.augment.strong import augment_strongly
from keras_str.data.pipeline.targets import Handling, parse_targets
from keras_str.images.fitting import LINE_STEP
from keras_str.images.graph.decoding import decode_image, encoded_size
from keras_str.images.graph.fitting import fit_to, line_width
from keras_str.text.charset import Charset

# Records are sorted by width within windows of this many batches.
WINDOW = 32
# A line may be squeezed or stretched this far to its batch's width. Any rest is padded.
SQUEEZE, STRETCH = 0.88, 1.3
LINE_TARGETS = ("label", "outline", "has_outline", "unwritten", "stands_for")


def tagged(records: tf.data.Dataset, handling: Handling) -> tf.data.Dataset:
    tags = tf.data.Dataset.from_tensors(np.array(handling, np.float32))
    return tf.data.Dataset.zip(records, tags.repeat())


def grouped_by_width(
    records: tf.data.Dataset, config: ModelConfig, batch_size: int, sort: bool = True
) -> tf.data.Dataset:
    """The same records, each with the width of its batch of lines.

    Sorting within windows, unlike buckets, keeps the number of batches and each one's place known.
    """

    def measure(record: tf.Tensor, tag: tf.Tensor) -> tuple[tf.Tensor, ...]:
        height, width = tf.unstack(encoded_size(_image(record)))
        return record, tag, line_width(width, height, config.line_height)

    def regroup(records: tf.Tensor, tags: tf.Tensor, widths: tf.Tensor) -> tuple[tf.Tensor, ...]:
        count = tf.size(widths)
        order = tf.argsort(widths, stable=True) if sort else tf.range(count)
        group = tf.range(count) // batch_size
        widest = tf.cast(tf.math.segment_max(tf.gather(widths, order), group), tf.float32)
        steps = tf.math.ceil(SQUEEZE * widest / LINE_STEP)
        # Three significant bits: oneDNN plans every new width, and remembers only so many.
        unit = 2 ** tf.maximum(tf.floor(tf.math.log(steps + 0.5) / np.log(2)) - 2, 0)
        shared = LINE_STEP * tf.cast(tf.math.ceil(steps / unit) * unit, tf.int32)
        # Narrow and wide batches take turns, and one that is not full stays last.
        turn = tf.where(group < count // batch_size, group * 13 % WINDOW, WINDOW)
        turns = tf.argsort(turn, stable=True)
        order = tf.gather(order, turns)
        return (
            tf.gather(records, order),
            tf.gather(tags, order),
            tf.gather(shared, tf.gather(group, turns)),
        )

    return records.map(measure).batch(batch_size * (WINDOW if sort else 1)).map(regroup).unbatch()


def batched(
    records: tf.data.Dataset,
    config: ModelConfig,
    batch_size: int,
    seeds: tf.data.Dataset | None,
    looks: Sequence[str] = ("word",),
) -> tf.data.Dataset:
    """Batches of `{look: (images, targets)}`. A line look needs `grouped_by_width` records."""
    charset = Charset(config.charset)

    def decode(record: tf.Tensor, tag: tf.Tensor, *width: tf.Tensor) -> tuple[object, ...]:
        image, views = decode_image(_image(record)), {}
        size = tf.cast(tf.shape(image), tf.float32)
        if "word" in looks:
            views["word"] = (fit_to(image, config.input), size[1] / size[0], 1.0)
        if "line" in looks:
            views["line"] = _line(image, config, *width)
        return views, record, tag

    def finish(
        batch: tuple[tf.Tensor, ...], seed: tf.Tensor | None = None
    ) -> dict[str, tuple[tf.Tensor, Tensors]]:
        views, serialized, tags = batch
        handling, finished = Handling(*tf.unstack(tags, axis=1)), {}
        for look, (images, aspects, filled) in views.items():
            length = config.max_length if look == "word" else None
            targets = parse_targets(serialized, handling, charset, length, config.reorders)
            targets["outline"] *= tf.stack([filled, tf.ones_like(filled)], -1)[:, None, None]
            if seed is not None:
                images = augment_strongly(
                    images, aspects, handling.augment * handling.strongly, seed
                )
                coarsest = 3 if look == "word" else 2  # a line has fewer pixels to lose
                images, targets = augment(
                    images, targets, aspects, handling.augment, seed, coarsest
                )
            finished[look] = (images, targets)
        return finished

    decoded = records.map(decode, tf.data.AUTOTUNE).batch(batch_size)
    paired = tf.data.Dataset.zip((decoded,) if seeds is None else (decoded, seeds))
    return paired.map(finish, tf.data.AUTOTUNE)


def for_training_step(*looks: tf.data.Dataset) -> tf.data.Dataset:
    """`(images, targets)` of the word look. A line look's ride among the targets, as `line_...`."""

    def join(*parts: dict[str, tuple[tf.Tensor, Tensors]]) -> tuple[tf.Tensor, Tensors]:
        views = {look: view for part in parts for look, view in part.items()}
        images, targets = views["word"]
        if "line" in views:
            lines, wanted = views["line"]
            targets = {**targets, **{f"line_{key}": wanted[key] for key in LINE_TARGETS}}
            targets["line_pixels"] = lines
        return images, targets

    options = tf.data.Options()
    options.threading.max_intra_op_parallelism = 1  # each image is too small to share out
    return tf.data.Dataset.zip(looks).map(join).prefetch(4).with_options(options)


def _image(record: tf.Tensor) -> tf.Tensor:
    wanted = {"image": tf.io.FixedLenFeature([], tf.string)}
    return tf.io.parse_single_example(record, wanted)["image"]


def _line(image: tf.Tensor, config: ModelConfig, width: tf.Tensor) -> tuple[tf.Tensor, ...]:
    """The pixels, their aspect ratio, and the share of their width that the image fills."""
    height = config.line_height
    own = line_width(tf.shape(image)[1], tf.shape(image)[0], height)
    filled = tf.minimum(width, tf.cast(STRETCH * tf.cast(own, tf.float32), tf.int32))
    pixels = fit_to(image, config.input, (height, filled))
    rim = tf.reshape(tf.gather(pixels, [0, height - 1]), (-1, config.input.channels))
    ground = tf.cast(tf.reduce_mean(tf.cast(rim, tf.float32), axis=0), tf.uint8)
    padding = tf.broadcast_to(ground, (height, width - filled, config.input.channels))
    pixels = tf.ensure_shape(tf.concat([pixels, padding], 1), (height, None, config.input.channels))
    return pixels, tf.cast(width / height, tf.float32), tf.cast(filled / width, tf.float32)
