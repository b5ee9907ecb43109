from collections.abc import Callable
from typing import Any

import numpy as np
import tensorflow as tf

from keras_str.images.fitting import FAINT, LINE_STEP, ROUNDING, STRONGER, WIDEST_LINE, InputRule
from keras_str.images.graph.resizing import resampling
from keras_str.system.graph_ops import argmax, floats, ints

# Pillow's fixed-point weights, so that both sides round to the same grey.
LUMA = np.array([19595, 38470, 7471], np.float32) / 65536


def fit_to(image: tf.Tensor, rule: InputRule, size: tuple[int, Any] | None = None) -> tf.Tensor:
    """`(height, width, 3)` RGB of any size to the model's uint8 input, or to another `size`."""
    height, width = size or (rule.height, rule.width)
    across = resampling(tf.shape(image)[1], width, rule.resize)
    down = resampling(tf.shape(image)[0], height, rule.resize)
    # The size is known, but LiteRT plans its memory anew at each computed shape. This way all of
    # those come before the large tensors, and an untaken branch is not prepared beyond them.
    old_height, old_width = (tf.reduce_max(axis.rows) + 1 for axis in (down, across))
    image = tf.reshape(image, (old_height, old_width, 3))

    def in_colour() -> tf.Tensor:
        columns = across(floats(tf.reshape(tf.transpose(image, (1, 2, 0)), (old_width, -1))))
        return down(tf.transpose(tf.reshape(columns, (-1, old_height))))

    if rule.channels == 3:
        pixels = in_colour()
    else:
        pixels = down(tf.transpose(across(tf.transpose(_grey(image)))))
        pixels = _strongest(pixels, in_colour) if rule.grey == "strongest" else pixels
    return tf.reshape(tf.cast(pixels, tf.uint8), (height, width, rule.channels))


def fit_line(image: tf.Tensor, rule: InputRule, height: int) -> tf.Tensor:
    width = line_width(tf.shape(image)[1], tf.shape(image)[0], height)
    return fit_to(image, rule, (height, width))


def line_width(width: tf.Tensor, height: tf.Tensor, line_height: int) -> tf.Tensor:
    steps = ints(floats(width) * line_height / (floats(height) * LINE_STEP) + ROUNDING)
    return tf.minimum(tf.maximum(steps, 1), WIDEST_LINE // LINE_STEP) * LINE_STEP


def _grey(image: tf.Tensor) -> tf.Tensor:
    return tf.floor(tf.squeeze(tf.matmul(floats(image), LUMA[:, None]), 2) + 0.5)


def _planes(colour: tf.Tensor) -> tf.Tensor:
    """A row for each channel. LiteRT is slow along a short last axis."""
    return tf.transpose(tf.reshape(colour, (-1, 3)))


def _strongest(grey: tf.Tensor, in_colour: Callable[[], tf.Tensor]) -> tf.Tensor:
    grey = tf.reshape(grey, (-1,))
    spread = _spread(grey)

    def choose() -> tf.Tensor:
        planes = _planes(in_colour())
        channel = tf.gather(planes, argmax(spreads := _spread(planes)))
        return tf.where(tf.reduce_max(spreads) > STRONGER * spread, channel, grey)

    return tf.cond(spread < FAINT, choose, lambda: grey)


def _spread(pixels: tf.Tensor) -> tf.Tensor:
    return tf.math.reduce_std(pixels, axis=-1)
