"""The cross-entropy of an attention decoder that was fed the true previous characters."""

import tensorflow as tf

from keras_str.layers.decoders.base import NEVER, label_lengths
from keras_str.layers.decoders.partial_labels import merged_logits


def attention_loss(
    labels: tf.Tensor,
    logits: tf.Tensor,
    forward_weight: float,
    unwritten: tf.Tensor | None = None,
    stands_for: tf.Tensor | None = None,
) -> tf.Tensor:
    """`(batch,)` sums over each label's characters and its end.

    `logits` are `(batch, steps, classes)`, or `(batch, 2, steps, classes)` for two directions.
    `Decoder` describes the last two arguments.
    """
    lengths, steps, classes = label_lengths(labels), tf.shape(logits)[-2], logits.shape[-1]
    expected = tf.pad(labels, ((0, 0), (0, steps - tf.shape(labels)[1])))
    weights = tf.sequence_mask(lengths + 1, steps, tf.float32)
    if len(logits.shape) == 4:
        logits = tf.concat(tf.unstack(logits, axis=1), axis=1)
        expected = tf.concat([expected, tf.reverse_sequence(expected, lengths, 1, 0)], axis=1)
        weights = tf.concat([forward_weight * weights, (1 - forward_weight) * weights], axis=1)

    def with_start(by_class: tf.Tensor, value: int) -> tf.Tensor:
        """Some decoders have one more logit, for the start symbol."""
        missing = classes - tf.shape(by_class)[1]
        return tf.pad(by_class, ((0, 0), (0, missing)), constant_values=value)

    if stands_for is not None:
        logits = merged_logits(logits, with_start(stands_for, classes - 1))
    if unwritten is not None:
        logits += NEVER * with_start(unwritten, 0)[:, None]
    entropy = tf.nn.sparse_softmax_cross_entropy_with_logits(expected, logits)
    return tf.reduce_sum(entropy * weights, axis=1)
