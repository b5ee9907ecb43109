"""Pillow's antialiased resizing, which rounds to 8 bits after the width and after the height."""

from typing import Any, NamedTuple

import tensorflow as tf

from keras_str.system.graph_ops import column, floats, ints

SUPPORTS = {"bilinear": 1.0, "bicubic": 2.0}
# A little more than a half, so that every runtime rounds a tie up, whatever its sum's last bit.
HALF = 0.5003


class Resampling(NamedTuple):
    """Each new row is a weighted sum of the few old ones that the filter covers."""

    rows: tf.Tensor
    weights: tf.Tensor

    def __call__(self, pixels: tf.Tensor) -> tf.Tensor:
        """From `(old rows, columns)` floats to `(new rows, columns)`."""
        return rounded(tf.squeeze(tf.matmul(self.weights, tf.gather(pixels, self.rows)), 1))


def resampling(old: tf.Tensor, new: Any, method: str) -> Resampling:
    """TensorFlow's own resizing converts to no other format."""
    length = floats(old)
    scale = length / floats(new)
    blur = tf.maximum(scale, 1.0)
    reach = SUPPORTS[method] * blur
    centres = column(tf.range(floats(new)) + 0.5) * scale
    taps = tf.maximum(tf.floor(centres - reach + 0.5), 0.0) + tf.range(2 * reach)
    within = tf.minimum(taps, length - 1)
    # The last term moves a tap beyond the edge out of the filter's reach.
    weights = _filter(tf.abs(taps + 0.5 - centres) / blur + 2 * (taps - within), method)
    weights /= tf.reduce_sum(weights, 1, keepdims=True)
    return Resampling(ints(within), tf.expand_dims(weights, 1))


def rounded(pixels: tf.Tensor) -> tf.Tensor:
    return tf.clip_by_value(tf.floor(pixels + HALF), 0, 255)


def _filter(x: tf.Tensor, method: str) -> tf.Tensor:
    if method == "bilinear":
        return tf.maximum(1 - x, 0.0)
    x = tf.minimum(x, 2.0)
    return tf.where(x < 1, (1.5 * x - 2.5) * x * x + 1, ((2.5 - 0.5 * x) * x - 4) * x + 2)
