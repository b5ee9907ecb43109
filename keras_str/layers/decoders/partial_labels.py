"""Scoring against labels that leave something out, without teaching the model to leave it out."""

import tensorflow as tf


def merged_logits(logits: tf.Tensor, stands_for: tf.Tensor) -> tf.Tensor:
    """`(batch, steps, classes)` logits in which each class has the odds of all that stand for it.

    `stands_for`, `(batch, classes)`, is the class that a sample's label writes for each class.
    """
    batch, steps, classes = tf.unstack(tf.shape(logits))
    odds = tf.exp(logits - tf.stop_gradient(tf.reduce_max(logits, axis=-1, keepdims=True)))
    slots = stands_for + classes * tf.range(batch)[:, None]
    sums = tf.math.unsorted_segment_sum(tf.transpose(odds, (0, 2, 1)), slots, batch * classes)
    sums = tf.transpose(tf.reshape(sums, (batch, classes, steps)), (0, 2, 1))
    return tf.ensure_shape(tf.math.log(sums + 1e-30), logits.shape)
