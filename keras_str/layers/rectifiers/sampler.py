"""The bilinear sampler behind every rectifier (Jaderberg et al. 2015)."""

import numpy as np
import tensorflow as tf

from keras_str.layers.stage import cell_centres


def sample_bilinear(images: tf.Tensor, grid: tf.Tensor) -> tf.Tensor:
    """Read `images` at the points of `grid`. Beyond the edges, the border repeats.

    One flat gather fetches all four neighbours. It converts to TFLite builtins and to ONNX.

    Args:
        images: `(batch, height, width, channels)` float32, at least 2×2.
        grid: `(batch, rows, columns, 2)`: (x, y) as fractions of the image's width and height.

    Returns:
        `(batch, rows, columns, channels)`.
    """
    _, height, width, channels = images.shape
    # LiteRT is slow along a short last axis, and with integers; hence the transposes and floats.
    x, y = tf.unstack(tf.transpose(tf.reshape(grid, (-1, 2))))
    left, across = _cell_and_offset(x, width)
    top, down = _cell_and_offset(y, height)
    # The bound is for a NaN, which must reach the loss and not fail as an index out of range.
    index = tf.maximum(tf.cast(top * width + left, tf.int32), 0)
    first_pixel = tf.range(tf.shape(images)[0])[:, None] * (height * width)
    index = tf.reshape(first_pixel + tf.reshape(index, (-1, grid.shape[1] * grid.shape[2])), (-1,))
    if 16 * grid.shape[1] * grid.shape[2] < height * width:  # too few points to repay a table
        fours = tf.reshape(index[:, None] + _neighbour_steps(width), (-1,))
        rows = tf.reshape(tf.gather(tf.reshape(images, (-1, channels)), fours), (-1, 4 * channels))
    else:
        rows = tf.gather(_with_neighbours(images), index)
    corners = tf.transpose(rows)
    top_left, top_right, bottom_left, bottom_right = tf.split(corners, 4)
    upper = top_left + (top_right - top_left) * across
    lower = bottom_left + (bottom_right - bottom_left) * across
    sampled = tf.transpose(upper + (lower - upper) * down)
    return tf.reshape(sampled, (-1, *grid.shape[1:3], channels))


def identity_grid(height: int, width: int) -> np.ndarray:
    """`(height, width, 2)`: the grid that reads every pixel at its own centre."""
    return np.stack(np.meshgrid(cell_centres(width), cell_centres(height)), axis=-1)


def _cell_and_offset(fraction: tf.Tensor, size: int) -> tuple[tf.Tensor, tf.Tensor]:
    position = tf.minimum(tf.maximum(fraction * size - 0.5, 0.0), size - 1.0)
    cell = tf.stop_gradient(tf.floor(tf.minimum(position, size - 2.0)))
    return cell, position - cell


def _neighbour_steps(width: int) -> tuple[int, ...]:
    """To a pixel itself, and to those on its right, below it and below right."""
    return 0, 1, width, width + 1


def _with_neighbours(images: tf.Tensor) -> tf.Tensor:
    """A row for each pixel and its neighbours."""
    width, channels = images.shape[2:]
    planes = tf.transpose(tf.reshape(images, (-1, channels)))
    steps = _neighbour_steps(width)
    shifted = [planes[:, step : step - steps[-1] or None] for step in steps]
    return tf.transpose(tf.concat(shifted, axis=0))
