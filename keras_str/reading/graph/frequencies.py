"""Looking words up by their CRC-32, as `prior.frequencies` does."""

import math
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import tensorflow as tf

from keras_str.system.graph_ops import column, count, floats, ints

# The characters of a row, and the UTF-8 bytes that a word may have to be found.
LONGEST_WORD, MOST_BYTES = 32, 64
# A search takes this many ways at each level, since an op costs more than a comparison.
WAYS = 24


class Table(NamedTuple):
    """`spellings` has each class's text as the keys spell it."""

    spellings: Sequence[str]
    keys: np.ndarray
    levels: np.ndarray


def levels_of(words: tf.Tensor, table: Table) -> tf.Tensor:
    """The level of each row of `(n, LONGEST_WORD)` classes, or 0 if it is not listed."""
    signed = table.keys.view(np.int32)
    order, last = np.argsort(signed), len(signed) - 1
    keys, wanted = tf.constant(signed[order]), column(keys_of(words, table.spellings))
    place = tf.zeros_like(wanted)
    for depth in reversed(range(math.ceil(math.log(len(signed), WAYS)))):
        steps = np.arange(1, WAYS, dtype=np.int32) * WAYS**depth
        passed = count(tf.gather(keys, tf.minimum(place + steps, last)) <= wanted, 1)
        place = tf.minimum(place + column(passed) * WAYS**depth, last)
    found = ints(tf.equal(tf.gather(keys, place), wanted))
    return tf.reshape(floats(found * ints(tf.gather(table.levels[order], place))), (-1,))


def keys_of(words: tf.Tensor, spellings: Sequence[str]) -> tf.Tensor:
    """CRC-32 is linear: a character's part depends only on how many bytes follow it."""
    encoded = [b"", *(text.encode("utf-8", "replace") for text in spellings)]
    parts = [
        zlib.crc32(text + bytes(following)) ^ zlib.crc32(bytes(following))
        for text in encoded
        for following in range(MOST_BYTES)
    ]
    sizes = tf.gather(list(map(len, encoded)), words)
    following = tf.minimum(tf.cumsum(sizes, 1, exclusive=True, reverse=True), MOST_BYTES - 1)
    keys = tf.gather(np.array(parts, np.uint32).view(np.int32), words * MOST_BYTES + following)
    while keys.shape[1] > 1:
        keys = tf.bitwise.bitwise_xor(*tf.split(keys, 2, axis=1))
    return tf.reshape(keys, (-1,))
