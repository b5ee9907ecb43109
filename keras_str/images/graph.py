"""The rule of `fitting` in TensorFlow ops, for tf.data and for serving."""

from collections.abc import Callable
from typing import Any

import keras
import numpy as np
import tensorflow as tf

from keras_str.images.fitting import FAINT, LINE_STEP, ROUNDING, STRONGER, WIDEST_LINE, InputRule
from keras_str.images.text_band import Band, band_rows, fit_band

# Pillow's fixed-point weights, so that both sides round to the same grey.
LUMA = np.array([19595, 38470, 7471], np.float32) / 65536


def decode(encoded: tf.Tensor, **options: float) -> tf.Tensor:
    """JPEG or PNG bytes to `(height, width, 3)` uint8."""
    return tf.io.decode_jpeg(encoded, channels=3, dct_method="INTEGER_ACCURATE", **options)


def decode_flattened_png(encoded: tf.Tensor) -> tf.Tensor:
    """As `decode`, for a PNG file that was not packed, and so may be transparent."""
    rgba = tf.cast(tf.io.decode_png(encoded, channels=4), tf.float32)
    colour, alpha = rgba[..., :3], rgba[..., 3:]
    # To a file of 1, 2 or 4 bits without transparency, TensorFlow adds an alpha of 1, 3 or 15.
    depth = tf.cast(tf.io.decode_raw(tf.strings.substr(encoded, 24, 1), tf.uint8)[0], tf.float32)
    alpha = tf.where(tf.reduce_all(tf.equal(alpha, 2**depth - 1)), 1.0, alpha / 255)
    light_ink = tf.reduce_sum(colour * LUMA * alpha) > 127.5 * tf.reduce_sum(alpha)
    ground = tf.where(light_ink, 0.0, 255.0)
    return tf.cast(_whole(ground + (colour - ground) * alpha), tf.uint8)


def encoded_size(encoded: tf.Tensor) -> tf.Tensor:
    """`(height, width)` of JPEG or PNG bytes, from their header."""

    def of_png() -> tf.Tensor:
        return tf.io.decode_raw(tf.strings.substr(encoded, 16, 8), tf.int32, False)[::-1]

    is_png = tf.strings.substr(encoded, 1, 3) == b"PNG"
    size = tf.cond(is_png, of_png, lambda: tf.image.extract_jpeg_shape(encoded)[:2])
    return tf.ensure_shape(size, (2,))


def fit_to(image: tf.Tensor, rule: InputRule, size: tuple[int, Any] | None = None) -> tf.Tensor:
    """`(height, width, 3)` RGB of any size to the model's uint8 input, or to another `size`."""
    height, width = size or (rule.height, rule.width)
    colour = tf.cast(image, tf.float32)

    def stretched(pixels: tf.Tensor) -> tf.Tensor:
        # The width first, rounded to 8 bits, and then the height.
        for step in ((tf.shape(image)[0], width), (height, width)):
            pixels = _whole(tf.image.resize(pixels, step, rule.resize, antialias=True))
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


def find_band(extent: tf.Tensor) -> tuple[Band, tf.Tensor]:
    """The band that a line look's extent describes, and whether to cut it."""
    frames = tf.where(extent[:, 1] > extent[:, 0])[:, 0]
    frames = tf.pad(frames, [(0, 1 - tf.minimum(tf.size(frames), 1))])  # one without height will do
    count = tf.cast(tf.shape(extent)[0], tf.float32)
    top, bottom = tf.unstack(tf.gather(extent, frames), 2, axis=1)
    x = (tf.cast(frames, tf.float32) + 0.5) / count
    return fit_band(x, top, bottom, count, keras.ops)


def cut_band(image: tf.Tensor, band: Band) -> tf.Tensor:
    height, width = tf.unstack(tf.shape(image)[:2])
    columns, places = band_rows(
        band, tf.cast(height, tf.float32), tf.cast(width, tf.float32), keras.ops
    )
    columns, above = tf.cast(columns, tf.int32), tf.cast(places, tf.int32)
    upper, lower = (
        tf.cast(tf.gather(tf.reshape(image, (-1, 3)), rows * width + columns), tf.float32)
        for rows in (above, tf.minimum(above + 1, height - 1))
    )
    blended = upper + (lower - upper) * (places - tf.floor(places))[..., None]
    return tf.ensure_shape(tf.cast(_whole(blended), tf.uint8), (None, None, 3))


def _strongest(grey: tf.Tensor, in_colour: Callable[[], tf.Tensor]) -> tf.Tensor:
    spread = tf.math.reduce_std(grey)

    def choose() -> tf.Tensor:
        colour = in_colour()
        spreads = tf.math.reduce_std(colour, axis=(0, 1))
        channel = tf.gather(colour, tf.argmax(spreads)[None], axis=-1)
        return tf.where(tf.reduce_max(spreads) > STRONGER * spread, channel, grey)

    return tf.cond(spread < FAINT, choose, lambda: grey)


def _whole(pixels: tf.Tensor) -> tf.Tensor:
    return tf.clip_by_value(tf.floor(pixels + 0.5), 0, 255)
