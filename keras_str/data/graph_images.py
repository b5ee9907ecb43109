"""The rule of `keras_str.images` in TensorFlow ops, for tf.data and for serving."""

import numpy as np
import tensorflow as tf

from keras_str.images import InputRule

# Pillow's fixed-point weights, so that both sides round to the same grey.
LUMA = np.array([[19595], [38470], [7471]], np.float32) / 65536


def decode(encoded: tf.Tensor) -> tf.Tensor:
    """JPEG or PNG bytes to `(height, width, 3)` uint8."""
    return tf.io.decode_jpeg(encoded, channels=3, dct_method="INTEGER_ACCURATE")


def fit_to(image: tf.Tensor, rule: InputRule) -> tf.Tensor:
    """`(height, width, 3)` RGB of any size to the model's uint8 input."""
    pixels, height = tf.cast(image, tf.float32), tf.shape(image)[0]
    if rule.channels == 1:
        pixels = _whole(tf.reshape(tf.matmul(tf.reshape(pixels, (-1, 3)), LUMA), (height, -1, 1)))
    # Pillow resizes the width first, and rounds to 8 bits before it resizes the height.
    for size in ((height, rule.width), (rule.height, rule.width)):
        pixels = _whole(tf.image.resize(pixels, size, rule.resize, antialias=True))
    return tf.ensure_shape(tf.cast(pixels, tf.uint8), (rule.height, rule.width, rule.channels))


def _whole(pixels: tf.Tensor) -> tf.Tensor:
    return tf.clip_by_value(tf.floor(pixels + 0.5), 0, 255)
