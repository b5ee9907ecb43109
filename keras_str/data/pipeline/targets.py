"""From a batch of records to what the losses compare with."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import tensorflow as tf

from keras_str.data.augment.crops import Tensors
from keras_str.data.sample import OUTLINE_POINTS
from keras_str.text.charset import Charset, is_punctuation, plain_letter
from keras_str.text.direction_graph import reorder_rows

FLOATS = tf.io.FixedLenSequenceFeature([], tf.float32, allow_missing=True, default_value=0.0)


class Handling(NamedTuple):
    """What goes with each record of a set: its chance of distortion, and the flags of `Source`."""

    augment: float = 0.0
    punctuated: bool = True
    cased: bool = True
    accented: bool = True
    spaced: bool = True
    strongly: bool = False


def parse_targets(
    records: tf.Tensor,
    handling: Handling,
    charset: Charset,
    length: int | None,
    reorders: bool = False,
) -> Tensors:
    """`handling` holds a `(batch,)` tensor in each field.

    Labels are padded to `length`, or to the longest. One that is longer has 0 in `fits`.
    """
    wanted = {"label": tf.io.FixedLenFeature([], tf.string), "boxes": FLOATS, "outline": FLOATS}
    features = tf.io.parse_example(records, wanted)
    table = np.zeros(max(map(ord, charset.classes)) + 2, np.int32)
    table[list(map(ord, charset.classes))] = list(charset.classes.values())
    codes = tf.strings.unicode_decode(features["label"], "UTF-8").to_tensor(len(table) - 1)
    batch, longest = tf.shape(records)[0], tf.maximum(tf.shape(codes)[1], length or 1)
    classes = _padded(tf.gather(table, tf.minimum(codes, len(table) - 1)), longest)
    unwritten, stands_for = _omissions(classes, handling, charset)
    classes = tf.gather(stands_for * (1 - tf.cast(unwritten, tf.int32)), classes, batch_dims=1)
    boxes = tf.reshape(_padded(features["boxes"], 4 * longest), (batch, longest, 4))
    outline = tf.reshape(
        _padded(features["outline"], 4 * OUTLINE_POINTS), (-1, 2, OUTLINE_POINTS, 2)
    )
    fits = tf.math.count_nonzero(classes, 1, dtype=tf.int32) <= (length or longest)
    # Characters outside the charset have class 0; move them, and their boxes, out of the way.
    order = tf.argsort(tf.cast(classes < 1, tf.int32), stable=True)[:, :length]
    if reorders:
        labels, order = (rows[:, :length] for rows in reorder_rows(classes, charset))
    else:
        labels = tf.gather(classes, order, batch_dims=1)
    labels *= tf.cast(fits, tf.int32)[:, None]
    boxes = tf.gather(boxes, order, batch_dims=1) * tf.cast(labels > 0, tf.float32)[..., None]
    return {
        "label": tf.ensure_shape(labels, (None, length)),
        "fits": tf.cast(fits, tf.float32),
        "boxes": tf.ensure_shape(boxes, (None, length, 4)),
        "has_boxes": tf.cast(tf.reduce_any(boxes > 0, axis=(1, 2)), tf.float32),
        "outline": outline,
        "has_outline": tf.cast(tf.reduce_any(outline > 0, axis=(1, 2, 3)), tf.float32),
        "unwritten": unwritten,
        "stands_for": stands_for,
    }


def _omissions(
    labels: tf.Tensor, handling: Handling, charset: Charset
) -> tuple[tf.Tensor, tf.Tensor]:
    """The classes that each label may have left out, and the class that it writes for each.

    A label with any punctuation is taken to have it all, and so is one with any accent.
    """

    def flags(test: Callable[[str], bool]) -> tf.Tensor:
        return tf.constant([0.0, *(float(test(char)) for char in charset.characters)])

    def mapping(change: Callable[[str], str]) -> tf.Tensor:
        known = charset.classes
        return tf.constant([0, *(known.get(change(c), known[c]) for c in charset.characters)])

    def lacks(declared: tf.Tensor, marks: tf.Tensor) -> tf.Tensor:
        return 1 - tf.maximum(declared, tf.reduce_max(tf.gather(marks, labels), axis=1))[:, None]

    marks, accents = flags(is_punctuation), flags(lambda char: plain_letter(char) != char)
    unwritten = tf.maximum(
        lacks(handling.punctuated, marks) * marks,
        (1 - tf.expand_dims(handling.spaced, 1)) * flags(str.isspace),
    )
    stands_for = tf.where(
        lacks(handling.accented, accents) > 0, mapping(plain_letter), mapping(str)
    )
    capitals = tf.gather(mapping(str.upper), stands_for)
    return unwritten, tf.where(tf.expand_dims(handling.cased, 1) > 0, stands_for, capitals)


def _padded(rows: tf.Tensor, length: tf.Tensor | int) -> tf.Tensor:
    return tf.pad(rows, ((0, 0), (0, length - tf.shape(rows)[1])))
