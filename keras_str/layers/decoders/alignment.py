"""Where attention should fall, and distances from that (Yang et al. 2017, section 3.2).

Distributions are `(..., rows, columns)` and sum to one; distances are `(...)`.
"""

import numpy as np
import tensorflow as tf

from keras_str.layers.stage import cell_centres

DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))


def truncated_gaussians(boxes: tf.Tensor, rows: int, columns: int) -> tf.Tensor:
    """`(..., 4)` boxes to Gaussians with half the box as spread, cut at the box (Eq. 10 to 12)."""
    left, top, right, bottom = tf.split(boxes, 4, axis=-1)
    return _profile(top, bottom, rows)[..., :, None] * _profile(left, right, columns)[..., None, :]


def _profile(start: tf.Tensor, end: tf.Tensor, cells: int) -> tf.Tensor:
    distance = tf.abs(cell_centres(cells) - (start + end) / 2)
    spread = tf.maximum((end - start) / 2, 1e-4)
    # A box that holds no cell's centre keeps the nearest cell.
    inside = distance <= tf.maximum(spread, tf.reduce_min(distance, axis=-1, keepdims=True))
    return tf.nn.softmax(tf.where(inside, -0.5 * tf.square(distance / spread), -np.inf))


def l1(attention: tf.Tensor, target: tf.Tensor) -> tf.Tensor:
    return tf.reduce_mean(tf.abs(attention - target), axis=(-2, -1))


def l2(attention: tf.Tensor, target: tf.Tensor) -> tf.Tensor:
    return 0.5 * tf.reduce_mean(tf.square(attention - target), axis=(-2, -1))


def kl(attention: tf.Tensor, target: tf.Tensor) -> tf.Tensor:
    terms = tf.math.xlogy(target, target) - target * tf.math.log(attention + 1e-12)
    return tf.reduce_sum(terms, axis=(-2, -1))


def sliced_wasserstein(attention: tf.Tensor, target: tf.Tensor) -> tf.Tensor:
    """The squared 2-Wasserstein distances along 0°, 90° and ±45°, summed (Eq. 17 and 18).

    The unit of length is the map's longer side.
    """
    rows, columns = attention.shape[-2:]
    y, x = np.divmod(np.arange(rows * columns), columns)
    total = 0.0
    for dx, dy in DIRECTIONS:
        bins = dx * x + dy * y
        bins -= bins.min()
        # Column k sums the cells in bins up to k, so one product gives the cumulative mass.
        up_to = (bins[:, None] <= np.arange(bins.max())).astype(np.float32)
        first, second = (
            tf.matmul(tf.reshape(mass, (-1, rows * columns)), up_to) for mass in (attention, target)
        )
        total += _squared_distance(first, second) / (dx * dx + dy * dy)
    return tf.reshape(total, tf.shape(attention)[:-2]) / max(rows, columns) ** 2


def _squared_distance(first: tf.Tensor, second: tf.Tensor) -> tf.Tensor:
    """The integral of (F⁻¹ - G⁻¹)² for `(n, bins - 1)` cumulative masses on unit-spaced bins.

    F⁻¹(u) counts the k with F[k] < u, so the square expands into sums of max(F[j], G[k]). That is
    exact, and differentiable without sorting.
    """

    def pairs(a: tf.Tensor, b: tf.Tensor) -> tf.Tensor:
        return tf.reduce_sum(tf.maximum(a[:, :, None], b[:, None, :]), axis=(1, 2))

    # Cumulative masses never fall, so entry k is the larger one in 2k + 1 of its own pairs.
    own_pairs = 2 * np.arange(first.shape[1], dtype=np.float32) + 1
    return 2 * pairs(first, second) - tf.reduce_sum((first + second) * own_pairs, axis=1)


DISTANCES = {"l1": l1, "l2": l2, "kl": kl, "wasserstein": sliced_wasserstein}
