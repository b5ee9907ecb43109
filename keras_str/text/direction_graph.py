"""The rule of `keras_str.text.direction` in TensorFlow ops, on rows of a charset's classes."""

import tensorflow as tf

from keras_str.text.charset import Charset
from keras_str.text.direction import OUTNUMBERED, kind_of, mirrored


def reorder_rows(rows: tf.Tensor, charset: Charset) -> tuple[tf.Tensor, tf.Tensor]:
    """`(batch, n)` classes in the other order, zeros last, and the index that each came from."""
    kinds = tf.constant(["", *map(kind_of, charset.characters)])
    known = charset.classes
    twins = tf.constant([0, *(known[mirrored(char, known)] for char in charset.characters)])

    def one(row: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        places, spare = (tf.cast(tf.where(test)[:, 0], tf.int32) for test in (row > 0, row < 1))
        classes = tf.gather(row, places)
        order, leftward = _arrangement(tf.gather(kinds, classes))
        classes = tf.gather(tf.where(leftward, tf.gather(twins, classes), classes), order)
        return tf.concat([classes, 0 * spare], 0), tf.concat([tf.gather(places, order), spare], 0)

    classes, order = tf.map_fn(one, rows, fn_output_signature=(tf.int32, tf.int32))
    return tf.reshape(classes, tf.shape(rows)), tf.reshape(order, tf.shape(rows))


def _arrangement(kinds: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """The order, and which of the given characters run leftward."""
    latin, digit, hebrew, arabic, between, sign, beside = (tf.equal(kinds, k) for k in "LNRACST")
    right, plain = hebrew | arabic, ~tf.reduce_any(arabic)
    between, beside = between | (sign & plain), beside & plain

    solid = latin | digit
    joined = solid | (beside & tf.reduce_any(_nearest(solid, ~beside), 0))
    joined |= between & tf.reduce_all(_nearest(joined, tf.ones_like(joined)), 0)
    among_latin = tf.reduce_any(_nearest(latin, latin | right), 0)
    joined |= ~right & among_latin & tf.reduce_all(_nearest(solid, solid | right), 0)

    rights, latins = (tf.math.count_nonzero(letters) for letters in (right, latin))
    whole = (rights > 0) & (OUTNUMBERED * rights >= latins)
    turned = whole | right | (~latin & tf.reduce_all(_nearest(right, latin | right), 0))
    return tf.gather(_reversed(joined & turned), _reversed(turned)), turned & ~joined


def _nearest(values: tf.Tensor, among: tf.Tensor) -> tf.Tensor:
    """`(2, n)`: the value of the nearest of `among` before each place, and after it."""
    listed = tf.concat([[False], tf.boolean_mask(values, among), [False]], 0)
    counts = tf.cast(among, tf.int32)
    return tf.gather(listed, [tf.cumsum(counts, exclusive=True), tf.cumsum(counts) + 1])


def _reversed(runs: tf.Tensor) -> tf.Tensor:
    """The order that reverses each run of true values."""
    index = tf.range(tf.size(runs))
    ids = tf.cumsum(tf.cast(~runs, tf.int32))
    first, last = (tf.searchsorted(ids, ids, side) for side in ("left", "right"))
    first += tf.cast(ids > 0, tf.int32)  # the false value before a run shares its number
    return tf.where(runs, first + last - 1 - index, index)
