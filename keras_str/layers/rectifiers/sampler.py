"""The bilinear sampler behind every rectifier (Jaderberg et al. 2015)."""

import numpy as np
import tensorflow as tf

from keras_str.layers.stage import cell_centres


def sample_bilinear(images: tf.Tensor, grid: tf.Tensor) -> tf.Tensor:
    """Read `images` at the points of `grid`. Beyond the edges, the border repeats.

    Only flat gathers are used, since those convert to TFLite builtins and to ONNX.

    Args:
        images: `(batch, height, width, channels)` float32, at least 2×2.
        grid: `(batch, rows, columns, 2)`: (x, y) as fractions of the image's width and height.

    Returns:
        `(batch, rows, columns, channels)`.
    """
    _, height, width, channels = images.shape
    x, y = tf.unstack(grid, axis=-1)
    left, across = _cell_and_offset(x, width)
    top, down = _cell_and_offset(y, height)
    first_pixel = tf.reshape(tf.range(tf.shape(images)[0]) * (height * width), (-1, 1, 1))
    index = tf.reshape(first_pixel + top * width + left, (-1,))
    pixels = tf.reshape(images, (-1, channels))
    top_left, top_right, bottom_left, bottom_right = (
        tf.gather(pixels, index + offset) for offset in (0, 1, width, width + 1)
    )
    upper = top_left + (top_right - top_left) * across
    lower = bottom_left + (bottom_right - bottom_left) * across
    return tf.reshape(upper + (lower - upper) * down, (-1, *grid.shape[1:3], channels))


def identity_grid(height: int, width: int) -> np.ndarray:
    """`(height, width, 2)`: the grid that reads every pixel at its own centre."""
    return np.stack(np.meshgrid(cell_centres(width), cell_centres(height)), axis=-1)


def _cell_and_offset(fraction: tf.Tensor, size: int) -> tuple[tf.Tensor, tf.Tensor]:
    position = tf.minimum(tf.maximum(fraction * size - 0.5, 0.0), size - 1.0)
    # Clamped as an integer too: a NaN must reach the loss, not fail as an index out of range.
    cell = tf.minimum(tf.maximum(tf.cast(position, tf.int32), 0), size - 2)
    return cell, tf.reshape(position - tf.cast(cell, tf.float32), (-1, 1))
