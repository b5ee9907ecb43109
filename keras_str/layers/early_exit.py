"""A shallow reader for easy words, which spares them the rest of the network."""

from collections.abc import Callable
from typing import Any

import keras
import numpy as np
import tensorflow as tf

from keras_str.layers.convolutions import conv_unit
from keras_str.layers.decoders.base import NEVER, count_before
from keras_str.layers.decoders.ctc import CTCDecoder, text_probability
from keras_str.layers.sequences.transformer import Transformer
from keras_str.layers.stage import Shape, Tensors, built, register
from keras_str.system.graph_ops import floats, ints


@register
class EarlyExit(CTCDecoder):
    """A side branch on the encoder, as in BranchyNet (Teerapittayanon et al. 2016).

    It is a convolution over all rows, a transformer and a CTC head.

    Args:
        num_characters: Size of the charset.
        units, depth: Of its transformer.
        weight: Of its loss.
        threshold: A word exits here if its reading has this probability.

    Shapes: `(batch, rows, columns, channels)` to `(batch, columns, num_characters + 1)`.
    """

    def __init__(
        self,
        num_characters: int,
        units: int = 128,
        depth: int = 2,
        weight: float = 0.3,
        threshold: float = 0.98,
        **kwargs: Any,
    ) -> None:
        super().__init__(num_characters, **kwargs)
        self.units, self.depth, self.weight, self.threshold = units, depth, weight, threshold

    def create(self, input_shape: Shape) -> None:
        features = keras.Input(input_shape[1:], dtype=self.compute_dtype)
        columns = conv_unit(features, self.units, "collapse", (input_shape[1], 1), padding="valid")
        self.collapse = keras.Model(features, columns, name="network")
        self.sequence = built(Transformer(self.units, self.depth, name="sequence"), *columns.shape)
        super().create((self.units,))

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        columns = self.sequence(self.collapse(inputs, training=training), training=training)
        details = super().forward(columns, training)
        best = tf.argmax(details["output"], -1, output_type=tf.int32)
        return details | {"confidence": text_probability(tf.nn.softmax(details["output"]), best)}

    def sample_losses(self, details: Tensors, targets: Tensors, step: tf.Tensor) -> Tensors:
        return {"early_exit": self.weight * super().sample_losses(details, targets, step)["text"]}


def by_character(frames: Tensors, steps: int, classes: int) -> Tensors:
    """A CTC decoder's details in an attention decoder's form: a step for each character.

    A text that leaves no step for its end gets no confidence.
    """
    emits = floats(frames["tokens"] > 0)
    earlier = count_before(emits)
    step = np.arange(steps, dtype=np.float32)[:, None]
    chosen = floats(tf.equal(tf.expand_dims(earlier, 1), step)) * tf.expand_dims(emits, 1)
    ended = 1 - tf.reduce_sum(chosen, 2)

    def picked(values: tf.Tensor) -> tf.Tensor:
        return tf.reduce_sum(chosen * tf.expand_dims(floats(values), 1), 2)

    logits = tf.matmul(chosen, frames["output"])
    logits = tf.pad(logits, ((0, 0), (0, 0), (0, classes - logits.shape[2])), constant_values=NEVER)
    not_the_end = np.minimum(np.arange(classes, dtype=np.float32), 1)
    return {
        "output": logits + tf.expand_dims(ended, 2) * (NEVER * not_the_end),
        "tokens": ints(picked(frames["tokens"])),
        "scores": picked(frames["scores"]) + ended,
        "confidence": frames["confidence"] * tf.reduce_max(ended, 1),
        "attention": tf.expand_dims(chosen, 2),
    }


def exit_or_finish(
    early: Tensors,
    exits: tf.Tensor,
    features: tf.Tensor,
    finish: Callable[[tf.Tensor], Tensors],
    branches: bool,
) -> Tensors:
    """The `early` rows where a word `exits`, and else what `finish` gives for its features.

    Without `branches` every word is finished, for runtimes that have no control flow.
    """

    def chosen(late: Tensors, late_rows: tf.Tensor) -> Tensors:
        count = tf.shape(exits)[0]
        rows = tf.where(exits, tf.range(count), count + late_rows)
        return {key: tf.gather(tf.concat([early[key], late[key]], 0), rows) for key in early}

    def only_the_others() -> Tensors:
        if features.shape[0] == 1:  # keeps every shape static
            return finish(features)
        others = tf.gather(features, tf.reshape(tf.where(~exits), (-1,)))
        others = tf.reshape(others, (-1, *features.shape[1:]))  # tf2onnx forgets it in a branch
        return chosen(finish(others), ints(tf.cumsum(floats(~exits))) - 1)

    if not branches:
        return chosen(finish(features), tf.range(tf.shape(exits)[0]))
    return tf.cond(tf.reduce_min(floats(exits)) > 0, lambda: early, only_the_others)
