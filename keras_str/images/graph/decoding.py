import keras
import tensorflow as tf

from keras_str.images.graph.fitting import LUMA
from keras_str.images.graph.resizing import rounded
from keras_str.images.pixels import background_shade


def decode_jpeg(encoded: tf.Tensor) -> tf.Tensor:
    """To `(height, width, 3)` uint8, as the others here."""
    return tf.io.decode_jpeg(encoded, channels=3, dct_method="INTEGER_ACCURATE")


def decode_flattened_png(encoded: tf.Tensor) -> tf.Tensor:
    rgba = tf.io.decode_png(encoded, channels=4)
    # To a file of 1, 2 or 4 bits without transparency, TensorFlow adds an alpha of 1, 3 or 15.
    depth = tf.cast(tf.io.decode_raw(tf.strings.substr(encoded, 24, 1), tf.uint8)[0], tf.int32)
    is_opaque = tf.reduce_all(tf.equal(tf.cast(rgba[..., 3], tf.int32), 2**depth - 1))
    return tf.cond(is_opaque, lambda: rgba[..., :3], lambda: flattened(rgba))


def flattened(pixels: tf.Tensor) -> tf.Tensor:
    """RGB as it is, and RGBA on the grey that suits its ink."""

    def on_a_ground() -> tf.Tensor:
        colour, alpha = tf.cast(pixels[..., :3], tf.float32), pixels[..., 3] / 255
        luma = tf.cast(rounded(tf.reduce_sum(colour * LUMA, axis=-1)), tf.int32)
        ground = tf.cast(background_shade(luma, alpha, keras.ops), tf.float32)
        return tf.cast(rounded(ground + (colour - ground) * alpha[..., None]), tf.uint8)

    return tf.cond(
        tf.reduce_all(tf.equal(pixels[..., 3:], 255)), lambda: pixels[..., :3], on_a_ground
    )


def encoded_size(encoded: tf.Tensor) -> tf.Tensor:
    """`(height, width)` of JPEG or PNG bytes, from their header."""

    def of_png() -> tf.Tensor:
        return tf.io.decode_raw(tf.strings.substr(encoded, [20, 16], [4, 4]), tf.int32, False)[:, 0]

    is_png = tf.strings.substr(encoded, 1, 3) == b"PNG"
    size = tf.cond(is_png, of_png, lambda: tf.image.extract_jpeg_shape(encoded)[:2])
    return tf.ensure_shape(size, (2,))
