"""The arithmetic of a training step that must come out the same on one device and on many."""

from collections.abc import Sequence
from typing import Any

import tensorflow as tf
from keras.src.trainers.compile_utils import MetricsList

from keras_str.layers.replicas import replica_count, sum_over_replicas


class HigherIsBetter(MetricsList):
    """Lets callbacks monitor a metric without a `mode`: they look only inside such lists."""

    def __init__(self, metric: Any) -> None:
        metric._direction = "up"
        super().__init__([metric])

    def result(self) -> dict[str, tf.Tensor]:
        return self.get_result()


def words_match(tokens: tf.Tensor, labels: tf.Tensor) -> tf.Tensor:
    """`(batch,)`: 1 where the tokens, without their zeros, spell the label."""
    emitted = tf.cast(tokens > 0, tf.int32)
    position = tf.cumsum(emitted, axis=1, exclusive=True)
    padded = tf.pad(labels, ((0, 0), (0, tf.shape(tokens)[1])))
    slot = tf.range(tf.shape(padded)[0])[:, None] * tf.shape(padded)[1] + position
    agree = tf.equal(tf.gather(tf.reshape(padded, (-1,)), slot) * emitted, tokens)
    whole = tf.equal(
        tf.reduce_sum(emitted, axis=1), tf.math.count_nonzero(labels, 1, dtype=tf.int32)
    )
    return tf.cast(tf.reduce_all(agree, axis=1) & whole, tf.float32)


def clip_across_replicas(gradients: Sequence[Any], optimizer: Any) -> list[tf.Tensor]:
    """Dense gradients for `optimizer.apply`, such that it clips their sum and not each replica's.

    Keras clips before it sums. So the sum is clipped here and shared out again in equal parts,
    which are too small for Keras to clip further.
    """
    dense = [tf.convert_to_tensor(gradient) for gradient in gradients]
    replicas = replica_count()
    inner = getattr(optimizer, "inner_optimizer", optimizer)
    if replicas == 1 or not (inner.global_clipnorm or inner.clipnorm or inner.clipvalue):
        return dense
    total = sum_over_replicas(dense)
    scale = optimizer.scale_loss(tf.constant(1.0))  # float16 gradients are still scaled up
    if inner.global_clipnorm:
        total, _ = tf.clip_by_global_norm(total, inner.global_clipnorm * scale)
    elif inner.clipnorm:
        total = [tf.clip_by_norm(gradient, inner.clipnorm * scale) for gradient in total]
    else:
        limit = inner.clipvalue * scale
        total = [tf.clip_by_value(gradient, -limit, limit) for gradient in total]
    return [gradient / replicas for gradient in total]
