"""The rule of `fitting` in TensorFlow ops, for tf.data and for serving."""

import numpy as np
import tensorflow as tf

from keras_str.images.fitting import InputRule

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


def fit_to(image: tf.Tensor, rule: InputRule) -> tf.Tensor:
    """`(height, width, 3)` RGB of any size to the model's uint8 input."""
    pixels, height = tf.cast(image, tf.float32), tf.shape(image)[0]
    if rule.channels == 1:
        # Not a matrix product: oneDNN would plan a new one for every image size.
        red, green, blue = tf.split(pixels, 3, axis=-1)
        pixels = tf.floor(red * LUMA[0] + green * LUMA[1] + blue * LUMA[2] + 0.5)
    # Pillow resizes the width first, and rounds to 8 bits before it resizes the height.
    for size in ((height, rule.width), (rule.height, rule.width)):
        pixels = _whole(tf.image.resize(pixels, size, rule.resize, antialias=True))
    return tf.ensure_shape(tf.cast(pixels, tf.uint8), (rule.height, rule.width, rule.channels))


def _whole(pixels: tf.Tensor) -> tf.Tensor:
    return tf.clip_by_value(tf.floor(pixels + 0.5), 0, 255)
