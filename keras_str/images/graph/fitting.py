from collections.abc import Callable
from typing import Any

import numpy as np
import tensorflow as tf

from keras_str.images.fitting import FAINT, LINE_STEP, ROUNDING, STRONGER, WIDEST_LINE, InputRule

# Pillow's fixed-point weights, so that both sides round to the same grey.
LUMA = np.array([19595, 38470, 7471], np.float32) / 65536


def fit_to(image: tf.Tensor, rule: InputRule, size: tuple[int, Any] | None = None) -> tf.Tensor:
    """`(height, width, 3)` RGB of any size to the model's uint8 input, or to another `size`."""
    height, width = size or (rule.height, rule.width)
    colour = tf.cast(image, tf.float32)

    def stretched(pixels: tf.Tensor) -> tf.Tensor:
        # The width first, rounded to 8 bits, and then the height.
        for step in ((tf.shape(image)[0], width), (height, width)):
            pixels = rounded(tf.image.resize(pixels, step, rule.resize, antialias=True))
        return pixels

    if rule.channels == 3:
        pixels = stretched(colour)
    else:
        # Not a matrix product: oneDNN would plan a new one for every image size.
        red, green, blue = tf.split(colour, 3, axis=-1)
        pixels = stretched(tf.floor(red * LUMA[0] + green * LUMA[1] + blue * LUMA[2] + 0.5))
        if rule.grey == "strongest":
            pixels = _strongest(pixels, lambda: stretched(colour))
    shape = (height, None if tf.is_tensor(width) else width, rule.channels)
    return tf.ensure_shape(tf.cast(pixels, tf.uint8), shape)


def fit_line(image: tf.Tensor, rule: InputRule, height: int) -> tf.Tensor:
    return fit_to(image, rule, (height, line_width(tf.shape(image)[1], tf.shape(image)[0], height)))


def line_width(width: tf.Tensor, height: tf.Tensor, line_height: int) -> tf.Tensor:
    steps = tf.cast(width * line_height / (height * LINE_STEP) + ROUNDING, tf.int32)
    return tf.minimum(tf.maximum(steps, 1) * LINE_STEP, WIDEST_LINE)


def _strongest(grey: tf.Tensor, in_colour: Callable[[], tf.Tensor]) -> tf.Tensor:
    spread = tf.math.reduce_std(grey)

    def choose() -> tf.Tensor:
        colour = in_colour()
        spreads = tf.math.reduce_std(colour, axis=(0, 1))
        channel = tf.gather(colour, tf.argmax(spreads)[None], axis=-1)
        return tf.where(tf.reduce_max(spreads) > STRONGER * spread, channel, grey)

    return tf.cond(spread < FAINT, choose, lambda: grey)


def rounded(pixels: tf.Tensor) -> tf.Tensor:
    return tf.clip_by_value(tf.floor(pixels + 0.5), 0, 255)
