import keras
import tensorflow as tf

from keras_str.images.graph.fitting import LUMA, rounded
from keras_str.images.pixels import background_shade


def decode_image(encoded: tf.Tensor, **options: float) -> tf.Tensor:
    """JPEG or PNG bytes to `(height, width, 3)` uint8."""
    return tf.io.decode_jpeg(encoded, channels=3, dct_method="INTEGER_ACCURATE", **options)


def decode_flattened_png(encoded: tf.Tensor) -> tf.Tensor:
    """As `decode_image`, for a PNG file that was not packed, and so may be transparent."""
    rgba = tf.cast(tf.io.decode_png(encoded, channels=4), tf.float32)
    colour, alpha = rgba[..., :3], rgba[..., 3:]
    # To a file of 1, 2 or 4 bits without transparency, TensorFlow adds an alpha of 1, 3 or 15.
    depth = tf.cast(tf.io.decode_raw(tf.strings.substr(encoded, 24, 1), tf.uint8)[0], tf.float32)
    alpha = tf.where(tf.reduce_all(tf.equal(alpha, 2**depth - 1)), 1.0, alpha / 255)

    def shade() -> tf.Tensor:
        luma = tf.cast(rounded(tf.reduce_sum(colour * LUMA, axis=-1)), tf.int32)
        return tf.cast(background_shade(luma, alpha[..., 0], keras.ops), tf.float32)

    ground = tf.cond(tf.reduce_min(alpha) < 1, shade, lambda: 255.0)
    return tf.cast(rounded(ground + (colour - ground) * alpha), tf.uint8)


def encoded_size(encoded: tf.Tensor) -> tf.Tensor:
    """`(height, width)` of JPEG or PNG bytes, from their header."""

    def of_png() -> tf.Tensor:
        return tf.io.decode_raw(tf.strings.substr(encoded, 16, 8), tf.int32, False)[::-1]

    is_png = tf.strings.substr(encoded, 1, 3) == b"PNG"
    size = tf.cond(is_png, of_png, lambda: tf.image.extract_jpeg_shape(encoded)[:2])
    return tf.ensure_shape(size, (2,))
