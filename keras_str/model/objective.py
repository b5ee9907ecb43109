"""The arithmetic of a training step that must come out the same on one device and on many."""

from typing import Any

import keras
import tensorflow as tf

from keras_str.layers.replicas import replica_count, sum_over_replicas


def higher_is_better(metric: keras.metrics.Metric) -> keras.metrics.Metric:
    """Lets callbacks monitor `metric` without a `mode`, if this Keras has the private names."""
    try:
        from keras.src.trainers.compile_utils import MetricsList

        metric._direction = "up"
        wrapped = MetricsList([metric])  # callbacks look only inside such lists
        wrapped.result = wrapped.get_result
    except (ImportError, AttributeError, TypeError):
        return metric
    return wrapped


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


def skips_overflows(optimizer: Any) -> bool:
    return isinstance(optimizer, keras.optimizers.LossScaleOptimizer)


def agreed_gradients(dense: list[tf.Tensor], optimizer: Any) -> list[tf.Tensor]:
    """Gradients for `optimizer.apply`, such that every replica judges their sum.

    Keras clips, and looks for an overflow, before it sums. So the sum is clipped here and shared
    out again in equal parts, which are too small for Keras to clip further.
    """
    replicas = replica_count()
    inner = getattr(optimizer, "inner_optimizer", optimizer)
    if replicas == 1:
        return dense
    if not (inner.global_clipnorm or inner.clipnorm or inner.clipvalue):
        return _failing_together(dense) if skips_overflows(optimizer) else dense
    total = sum_over_replicas(dense)
    scale = optimizer.scale_loss(tf.constant(1.0))  # float16 gradients are still scaled up
    total = [gradient / scale for gradient in total]
    if inner.global_clipnorm:
        clipped, _ = tf.clip_by_global_norm(total, inner.global_clipnorm)
    elif inner.clipnorm:
        clipped = [tf.clip_by_norm(gradient, inner.clipnorm) for gradient in total]
    else:
        clipped = [tf.clip_by_value(g, -inner.clipvalue, inner.clipvalue) for g in total]
    # Clipping must not turn an overflow into a number.
    return [
        tf.where(tf.math.is_finite(whole), part * scale / replicas, whole)
        for whole, part in zip(total, clipped, strict=True)
    ]


def _failing_together(gradients: list[tf.Tensor]) -> list[tf.Tensor]:
    """Spread any replica's overflow to all, for the price of exchanging one number."""
    finite = tf.reduce_all([tf.reduce_all(tf.math.is_finite(g)) for g in gradients])
    overflows = sum_over_replicas(1 - tf.cast(finite, tf.float32))
    return [tf.where(overflows > 0, float("nan"), gradients[0]), *gradients[1:]]
