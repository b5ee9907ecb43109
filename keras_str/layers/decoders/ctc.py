import keras
import tensorflow as tf

from keras_str.layers.decoders.base import NEVER, Decoder, label_lengths, likeliest, product
from keras_str.layers.stage import Shape, Tensors, as_columns, built, register


@register
class CTCDecoder(Decoder):
    """Connectionist temporal classification, as in Baek et al. 2019, appendix D.4.

    Each column is classified by itself. Repeats are then merged, and blanks (class 0) dropped.

    Args:
        num_characters: Size of the charset.
        max_length: Unused: the number of columns bounds the text.

    Shapes: `(batch, columns, depth)`, or a map whose rows are averaged first, to
    `(batch, columns, num_characters + 1)`.
    """

    def create(self, input_shape: Shape) -> None:
        classifier = keras.layers.Dense(self.num_characters + 1, dtype="float32", name="logits")
        self.classifier = built(classifier, None, input_shape[-1])

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        logits = self.classifier(as_columns(inputs))
        best, scores = likeliest(logits)
        previous = tf.pad(best[:, :-1], ((0, 0), (1, 0)))
        frames = logits.shape[1] or tf.shape(logits)[1]
        own_column = tf.one_hot(tf.range(frames), frames)
        return {
            "output": logits,
            "tokens": best * tf.cast(tf.not_equal(best, previous), tf.int32),
            "scores": scores,
            "confidence": product(scores),
            "attention": tf.ones_like(scores)[:, :, None, None] * own_column[:, None],
        }

    def sample_losses(self, details: Tensors, targets: Tensors, step: tf.Tensor) -> Tensors:
        return {"text": ctc_loss(targets["label"], details["output"], targets.get("unwritten"))}


def ctc_loss(labels: tf.Tensor, logits: tf.Tensor, unwritten: tf.Tensor | None = None) -> tf.Tensor:
    """`(batch,)` negative log-likelihoods; 0 for a label that needs more frames than there are.

    TensorFlow's sparse kernel is much faster on a CPU than the dense one, but refuses empty
    labels. Those get a stand-in there, and their loss from its closed form.
    """
    if unwritten is not None:  # those classes count as blanks
        blank, characters = logits[:, :, :1], logits[:, :, 1:]
        silent = unwritten[:, None, 1:]
        blanks = tf.concat([blank, characters + NEVER * (1 - silent)], axis=-1)
        blank = tf.reduce_logsumexp(blanks, axis=-1, keepdims=True)
        logits = tf.concat([blank, characters + NEVER * silent], axis=-1)
    lengths = label_lengths(labels)
    sparse = tf.sparse.from_dense(tf.concat([tf.maximum(labels[:, :1], 1), labels[:, 1:]], axis=1))
    batch, frames = tf.shape(logits)[0], tf.shape(logits)[1]
    # This kernel wants time first and the blank last.
    by_time = tf.transpose(tf.roll(logits, -1, axis=2), (1, 0, 2))
    losses = tf.compat.v1.nn.ctc_loss(
        sparse.with_values(sparse.values - 1),
        by_time,
        tf.fill((batch,), frames),
        ignore_longer_outputs_than_inputs=True,
    )
    repeats = tf.cast(tf.equal(labels[:, 1:], labels[:, :-1]) & (labels[:, 1:] > 0), tf.int32)
    fits = lengths + tf.reduce_sum(repeats, axis=1) <= frames
    all_blank = tf.reduce_sum(tf.reduce_logsumexp(logits, axis=-1) - logits[:, :, 0], axis=1)
    return tf.where(lengths > 0, tf.where(fits, losses, 0.0), all_blank)
