"""The rule of `keras_str.text.direction` in TensorFlow ops, on rows of a charset's classes."""

import tensorflow as tf

from keras_str.system.graph_ops import count, ints, places
from keras_str.text.charset import Charset
from keras_str.text.direction import OUTNUMBERED, kind_of, mirrored


def reorder_rows(rows: tf.Tensor, charset: Charset) -> tuple[tf.Tensor, tf.Tensor]:
    """`(batch, n)` classes in the other order, zeros last, and the index that each came from."""

    def one(row: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        used, spare = (places(test)[:-1] for test in (row > 0, row < 1))
        classes, order = reorder(tf.gather(row, used), charset)
        return tf.concat([classes, 0 * spare], 0), tf.concat([tf.gather(used, order), spare], 0)

    classes, order = tf.map_fn(one, rows, fn_output_signature=(tf.int32, tf.int32))
    return tf.reshape(classes, tf.shape(rows)), tf.reshape(order, tf.shape(rows))


def reorder(classes: tf.Tensor, charset: Charset) -> tuple[tf.Tensor, tf.Tensor]:
    """One text's classes in the other order, and the index that each came from."""
    kinds = [0, *(ord(kind_of(char)) for char in charset.characters)]
    twins = [0, *(charset.classes[mirrored(char, charset.classes)] for char in charset.characters)]
    order, leftward = _arrangement(tf.gather(kinds, classes))
    return tf.gather(tf.where(leftward, tf.gather(twins, classes), classes), order), order


def _arrangement(kinds: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """The order, and which of the given characters run leftward."""
    latin, digit, hebrew, arabic, between, sign, beside = (
        tf.equal(kinds, ord(kind)) for kind in "LNRACST"
    )
    right, plain = hebrew | arabic, count(arabic) < 1
    between, beside = between | (sign & plain), beside & plain

    solid = latin | digit
    joined = solid | (beside & (_neighbours(solid, ~beside) > 0))
    joined |= between & (_neighbours(joined, kinds >= 0) > 1)
    among_latin = _neighbours(latin, latin | right) > 0
    joined |= ~right & among_latin & (_neighbours(solid, solid | right) > 1)

    whole = (count(right) > 0) & (OUTNUMBERED * count(right) >= count(latin))
    turned = whole | right | (~latin & (_neighbours(right, latin | right) > 1))
    return tf.gather(_reversed(joined & turned), _reversed(turned)), turned & ~joined


def _neighbours(values: tf.Tensor, among: tf.Tensor) -> tf.Tensor:
    """For each place: how many are true, of the nearest of `among` before it and after it."""
    listed = tf.pad(tf.gather(tf.pad(ints(values), [(0, 1)]), places(among)), [(1, 0)])
    seen = tf.cumsum(ints(among))
    return tf.gather(listed, seen - ints(among)) + tf.gather(listed, seen + 1)


def _reversed(runs: tf.Tensor) -> tf.Tensor:
    """The order that reverses each run of true values."""
    index, breaks = tf.range(tf.shape(runs)[0]), tf.concat([[-1], places(~runs)], 0)
    passed = tf.cumsum(ints(~runs))
    return tf.where(runs, tf.gather(breaks, passed) + tf.gather(breaks, passed + 1) - index, index)
