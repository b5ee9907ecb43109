"""Pillow's antialiased resizing, which rounds to 8 bits after the width and after the height."""

from typing import Any

import tensorflow as tf

from keras_str.system.graph_ops import column, floats, ints

SUPPORTS = {"bilinear": 1.0, "bicubic": 2.0}
# A little more than a half, so that every runtime rounds a tie up, whatever its sum's last bit.
HALF = 0.5003


def resize(pixels: tf.Tensor, height: int, width: Any, method: str) -> tf.Tensor:
    """Of `(height, width, channels)` floats. TensorFlow's own op converts to no other format."""
    channels = pixels.shape[2]
    for size in (width, height):
        pixels = tf.transpose(pixels, (1, 0, 2))
        rows = _resized_rows(tf.reshape(pixels, (tf.shape(pixels)[0], -1)), size, method)
        pixels = tf.reshape(rounded(rows), (size, -1, channels))
    return tf.reshape(pixels, (height, width, channels))


def rounded(pixels: tf.Tensor) -> tf.Tensor:
    return tf.clip_by_value(tf.floor(pixels + HALF), 0, 255)


def _resized_rows(rows: tf.Tensor, size: Any, method: str) -> tf.Tensor:
    """Each new row is a weighted sum of the few that the filter covers."""
    length = floats(tf.shape(rows)[0])
    scale = length / floats(size)
    blur = tf.maximum(scale, 1.0)
    reach = SUPPORTS[method] * blur
    centres = column(floats(tf.range(size)) + 0.5) * scale
    first = tf.maximum(tf.floor(centres - reach + 0.5), 0.0)
    taps = first + floats(tf.range(ints(2 * reach) + 1))
    weights = _filter(tf.abs(taps + 0.5 - centres) / blur, method) * floats(taps < length)
    weights /= tf.reduce_sum(weights, 1, keepdims=True)
    covered = tf.gather(rows, ints(tf.minimum(taps, length - 1)))
    return tf.matmul(tf.expand_dims(weights, 1), covered)


def _filter(x: tf.Tensor, method: str) -> tf.Tensor:
    if method == "bilinear":
        return tf.maximum(1 - x, 0.0)
    x = tf.minimum(x, 2.0)
    return tf.where(x < 1, (1.5 * x - 2.5) * x * x + 1, ((2.5 - 0.5 * x) * x - 4) * x + 2)
