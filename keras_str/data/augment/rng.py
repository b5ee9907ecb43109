"""Random numbers for a batch of images."""

from itertools import count

import tensorflow as tf


class BatchRng:
    """Stateless draws, one per image, so that a resumed run sees the same batches."""

    def __init__(self, seed: tf.Tensor, batch: tf.Tensor) -> None:
        self._seed, self._batch, self._draws = seed, batch, count()

    def seed(self) -> tf.Tensor:
        return tf.stack([self._seed, next(self._draws)])

    def uniform(self, low: float, high: float) -> tf.Tensor:
        return tf.random.stateless_uniform((self._batch,), self.seed(), low, high)

    def normal(self, spread: float) -> tf.Tensor:
        return tf.random.stateless_truncated_normal((self._batch,), self.seed(), stddev=spread)

    def chance(self, probability: float) -> tf.Tensor:
        return tf.cast(self.uniform(0, 1) < probability, tf.float32)


def each(values: tf.Tensor) -> tf.Tensor:
    """One value an image, shaped to multiply a batch."""
    return values[:, None, None, None]
