import keras
import tensorflow as tf

from keras_str.layers.decoders.base import Decoder, label_lengths, likeliest, product
from keras_str.layers.decoders.partial_labels import merged_logits
from keras_str.layers.stage import Shape, Tensors, as_columns, built, by_column, register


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

    def frame_logits(self, features: tf.Tensor) -> tf.Tensor:
        return by_column(self.classifier, as_columns(features))

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        logits = self.frame_logits(inputs)
        best, scores = likeliest(logits)
        frames = logits.shape[1] or tf.shape(logits)[1]
        own_column = tf.one_hot(tf.range(frames), frames)
        return {
            "output": logits,
            "tokens": greedy_tokens(best),
            "scores": scores,
            "confidence": product(scores),
            "attention": tf.ones_like(scores)[:, :, None, None] * own_column[:, None],
        }

    def sample_losses(self, details: Tensors, targets: Tensors, step: tf.Tensor) -> Tensors:
        omissions = targets.get("unwritten"), targets.get("stands_for")
        return {"text": ctc_loss(targets["label"], details["output"], *omissions)}


def greedy_tokens(best: tf.Tensor) -> tf.Tensor:
    """Each frame's best class, or 0 where it repeats the frame before."""
    return best * tf.cast(tf.not_equal(best, tf.pad(best[:, :-1], ((0, 0), (1, 0)))), tf.int32)


def text_probability(probabilities: tf.Tensor, best: tf.Tensor) -> tf.Tensor:
    """`(batch,)`: the greedy text's probability, as a product over frames.

    A frame counts every class that would spell the same text. The best path alone would make a
    long line look doubtful wherever it is unclear which of two frames holds a character.
    """
    padded = tf.pad(best, ((0, 0), (1, 1)))  # blanks lie beyond the ends
    before, after = padded[:, :-2], padded[:, 2:]
    chances = tf.gather(probabilities, tf.stack([best, before, after], axis=-1), batch_dims=2)
    of_own, of_before, of_after = tf.unstack(chances, axis=-1)

    def same(first: tf.Tensor, second: tf.Tensor | int) -> tf.Tensor:
        return tf.cast(tf.equal(first, second), tf.float32)

    # A frame may go to a neighbour or to a blank, unless it alone holds a character, or it
    # decides whether its equal neighbours are one character or two.
    spare = tf.minimum(same(best, before) + same(best, after) + same(best, 0), 1.0)
    spare *= 1 - same(before, after)
    of_blank = probabilities[:, :, 0] * (1 - same(tf.minimum(before, after), 0))
    return product(
        tf.minimum(spare * (of_before + of_after + of_blank) + (1 - spare) * of_own, 1.0)
    )


def ctc_loss(
    labels: tf.Tensor,
    logits: tf.Tensor,
    unwritten: tf.Tensor | None = None,
    stands_for: tf.Tensor | None = None,
) -> tf.Tensor:
    """`(batch,)` negative log-likelihoods; 0 for a label that needs more frames than there are.

    TensorFlow's sparse kernel is much faster on a CPU than the dense one, but refuses empty
    labels. Those get a stand-in there, and their loss from its closed form.
    """
    if unwritten is not None:  # those classes count as blanks
        written = tf.range(logits.shape[-1]) if stands_for is None else stands_for
        logits = merged_logits(logits, written * (1 - tf.cast(unwritten, tf.int32)))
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
