"""What layers do differently when XLA compiles them."""

from typing import Any

import keras
import numpy as np
import tensorflow as tf

from keras_str.layers.stage import cell_centres

PRIME = 2**31 - 1


def has_xla_gpu() -> bool:
    """Whether there is a GPU that XLA runs on. On a CPU it gains nothing."""
    return tf.test.is_built_with_gpu_support() and bool(tf.config.get_visible_devices("GPU"))


def is_compiling() -> bool:
    """Whether this is being traced for XLA, where no shape may depend on a tensor's values."""
    return tf.__internal__.get_enclosing_xla_context() is not None


def stateless_uniform(shape: Any, seeds: keras.random.SeedGenerator) -> tf.Tensor:
    """Draws from [0, 1), by repeated squaring. TensorFlow's own would differ under XLA."""
    key, calls = tf.unstack(tf.cast(seeds.next(), tf.int64) % PRIME)
    x = tf.range(tf.reduce_prod(tf.cast(shape, tf.int64))) + calls * 1_000_003
    for _ in range(4):
        x = tf.square((x + key) % PRIME) % PRIME
    return tf.reshape(tf.cast(x % 2**23, tf.float32) / 2**23, shape)


def resize_bilinear(images: tf.Tensor, size: tuple[int, int]) -> tf.Tensor:
    """`tf.image.resize` for float32 images of a fixed size. XLA lacks that op's gradient."""
    if not is_compiling():
        return tf.image.resize(images, size)
    for axis, wanted in enumerate(size, start=1):
        given = images.shape[axis]
        places = np.clip(cell_centres(wanted) * given - 0.5, 0, given - 1)
        before, after = (
            tf.gather(images, whole(places).astype(np.int32), axis=axis)
            for whole in (np.floor, np.ceil)
        )
        images = before + (after - before) * (places % 1).reshape(-1, *[1] * (3 - axis))
    return images
