"""The line look: a crop at its own aspect ratio, through the word look's weights, read by CTC."""

from typing import Any

import keras
import tensorflow as tf

from keras_str.layers.decoders.ctc import greedy_tokens, text_probability
from keras_str.layers.decoders.ctc_loss import ctc_loss
from keras_str.layers.stage import Tensors, built, by_column

EXTENT_WEIGHT, EDGE_WEIGHT = 2.0, 4.0


class LineHead(keras.layers.Layer):
    """Says where the text lies in each column, so that a small or skewed line can be cut out.

    It is this project's own, from no paper.

    Shapes: `(batch, frames, depth)` to `(batch, frames, 3)`: the logit that the column is within
    the text, and the text's top and bottom as fractions of the height.
    """

    def __init__(self, depth: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        dense = keras.layers.Dense(3, kernel_initializer="zeros", dtype="float32", name="extent")
        self.extent = built(dense, None, depth)
        self.extent.bias.assign([0.0, 0.15, 0.85])
        self.built = True

    def call(self, columns: tf.Tensor) -> tf.Tensor:
        # The gain keeps the edges from jittering in training.
        return by_column(self.extent, 0.1 * columns)


def line_outputs(logits: tf.Tensor, extent: tf.Tensor) -> Tensors:
    """The greedy reading, with uncalibrated confidences."""
    probabilities = tf.nn.softmax(logits)
    best = tf.argmax(logits, -1, output_type=tf.int32)
    return {
        "tokens": greedy_tokens(best),
        "scores": tf.reduce_max(probabilities, -1),
        "confidence": text_probability(probabilities, best),
        "logits": logits,
        "extent": extent[..., 1:] * tf.cast(extent[..., :1] > 0, tf.float32),
    }


def line_losses(logits: tf.Tensor, extent: tf.Tensor, targets: Tensors) -> tf.Tensor:
    """`(batch,)`. The extent is learnt from the samples that have an outline, or no text."""
    frames = tf.cast(tf.shape(logits)[1], tf.float32)
    x = (tf.range(frames) + 0.5) / frames
    along, across = tf.unstack(targets["outline"], axis=-1)
    left, right = (f(along, axis=(1, 2))[:, None] for f in (tf.reduce_min, tf.reduce_max))
    within = tf.cast((x > left) & (x < right), tf.float32)
    nearest = tf.argmin(tf.abs(along[:, :, None] - x[:, None]), axis=-1)
    edges = tf.transpose(tf.gather(across, nearest, batch_dims=2), (0, 2, 1))
    distance = tf.reduce_sum(tf.abs(extent[..., 1:] - edges), axis=-1) * within
    edge_loss = tf.math.divide_no_nan(tf.reduce_sum(distance, 1), tf.reduce_sum(within, 1))
    entropy = tf.reduce_mean(tf.nn.sigmoid_cross_entropy_with_logits(within, extent[..., 0]), 1)
    known = tf.maximum(targets["has_outline"], tf.cast(targets["label"][:, 0] < 1, tf.float32))
    text = ctc_loss(targets["label"], logits, targets.get("unwritten"), targets.get("stands_for"))
    return text + EXTENT_WEIGHT * known * (entropy + EDGE_WEIGHT * edge_loss)
