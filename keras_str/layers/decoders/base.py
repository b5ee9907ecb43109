"""A decoder scores a known label in training, and finds the likeliest one when reading."""

from collections.abc import Sequence
from typing import Any

import keras
import numpy as np
import tensorflow as tf

from keras_str.layers.stage import Stage, Tensors, cell_centres, inner_layers

# Added to a logit, this rules its class out.
NEVER = -1e4


class Decoder(Stage):
    """Features to `(batch, steps, classes)` float32 logits. Class 0 is no character.

    To train it, call it with `labels`, `(batch, length)` classes from 1 that are padded with 0,
    and compile the model with its `loss`. To read, call it without, and `decode` the output.

    The details always hold `tokens`. Without labels they also hold:

        scores: `(batch, steps)`, the probability of each step's choice.
        confidence: `(batch,)`, the probability of the whole reading.
        attention: `(batch, steps, rows, columns)`, where each step looked.

    A target `unwritten`, `(batch, num_characters + 1)`, is 1 for the classes that an image may show
    though its label leaves them out. The loss neither rewards nor punishes reading those.
    With it may come `stands_for`, of the same shape: the class that the label writes for each.
    """

    # An export sets this to get a graph without a loop, which takes every step.
    unroll = False

    def __init__(self, num_characters: int, max_length: int = 25, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.num_characters, self.max_length = num_characters, max_length

    @property
    def loss(self) -> keras.losses.Loss:
        """For `compile`: the negative log-likelihood of the labels, given this layer's output."""
        raise NotImplementedError

    def tokens(self, logits: tf.Tensor) -> tf.Tensor:
        """From this layer's output, `(batch, steps)`: the class that each step emits, or 0."""
        raise NotImplementedError

    def decode(self, logits: Any, charset: Sequence[str]) -> list[str]:
        """The texts in this layer's output. `charset` lists the characters of classes 1, 2, ..."""
        if len(charset) != self.num_characters:
            raise ValueError(f"expected {self.num_characters} characters; received {len(charset)}")
        rows = self.tokens(tf.convert_to_tensor(logits)).numpy()
        return ["".join(charset[token - 1] for token in row if token) for row in rows]

    def extra_losses(self, details: Tensors, labels: tf.Tensor) -> Tensors:
        """The terms of the loss that its output alone does not give."""
        return {}

    def follow(self, features: tf.Tensor, labels: tf.Tensor, training: bool) -> Tensors:
        """What the loss needs, given the true labels."""
        return self.forward(features, training)

    def frame_logits(self, features: tf.Tensor) -> tf.Tensor:
        """`(batch, columns, num_characters + 1)` from its CTC head, if it has one."""
        raise NotImplementedError

    def class_axes(self) -> dict[int, tuple[int, int]]:
        """By the `id` of each weight with an entry per class: the axis, and class 0's index."""
        heads = [layer for layer in inner_layers(self) if layer.name.endswith("logits")]
        return {id(weight): (-1, 0) for head in heads for weight in head.weights}

    def call(  # type: ignore[override]
        self,
        inputs: tf.Tensor,
        labels: tf.Tensor | None = None,
        training: bool = False,
        return_details: bool = False,
    ) -> Any:
        if labels is None:
            details = self.forward(inputs, bool(training))
            return details if return_details else details["output"]
        labels = tf.cast(labels, tf.int32)
        details = self.follow(inputs, labels, bool(training))
        if return_details:
            return details
        for term in self.extra_losses(details, labels).values():
            self.add_loss(tf.reduce_sum(term) / tf.maximum(tf.cast(tf.size(term), tf.float32), 1.0))
        return details["output"]


def attention_centres(attention: tf.Tensor) -> tf.Tensor:
    """`(batch, steps, rows, columns)` weights to their `(batch, steps, 2)` mean (x, y)."""
    rows, columns = attention.shape[2:]
    x = tf.reduce_sum(tf.reduce_sum(attention, axis=2) * cell_centres(columns), axis=-1)
    y = tf.reduce_sum(tf.reduce_sum(attention, axis=3) * cell_centres(rows), axis=-1)
    return tf.stack([x, y], axis=-1)


def count_before(marks: tf.Tensor) -> tf.Tensor:
    """`(batch, steps)` floats: how many of each row's earlier steps are marked."""
    # A product with a triangle, since TFLite has no integer cumsum.
    earlier = tf.constant(np.triu(np.ones((marks.shape[1],) * 2, np.float32), 1))
    return tf.matmul(tf.cast(marks, tf.float32), earlier)


def label_lengths(labels: tf.Tensor) -> tf.Tensor:
    return tf.reduce_sum(tf.cast(labels > 0, tf.int32), axis=1)


def likeliest(logits: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """The best class along the last axis, and its probability."""
    return tf.argmax(logits, -1, output_type=tf.int32), tf.reduce_max(tf.nn.softmax(logits), -1)


def product(probabilities: tf.Tensor) -> tf.Tensor:
    """Along the last axis, by way of logarithms, which every runtime has."""
    return tf.exp(tf.reduce_sum(tf.math.log(probabilities), axis=-1))
