import keras
import tensorflow as tf

from keras_str.layers.decoders.base import Decoder, likeliest, product
from keras_str.layers.decoders.ctc_loss import ctc_loss
from keras_str.layers.decoders.losses import CTCLoss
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

    @property
    def loss(self) -> keras.losses.Loss:
        return CTCLoss()

    def tokens(self, logits: tf.Tensor) -> tf.Tensor:
        return greedy_tokens(tf.argmax(logits, -1, tf.int32))

    def sample_losses(self, details: Tensors, targets: Tensors, step: tf.Tensor) -> Tensors:
        omissions = targets.get("unwritten"), targets.get("stands_for")
        return {"text": ctc_loss(targets["label"], details["output"], *omissions)}


def greedy_tokens(best: tf.Tensor) -> tf.Tensor:
    """Each frame's best class, or 0 where it repeats the frame before."""
    return best * tf.cast(tf.not_equal(best, tf.pad(best[:, :-1], ((0, 0), (1, 0)))), tf.int32)


def text_probability(probabilities: tf.Tensor, best: tf.Tensor) -> tf.Tensor:
    """`(batch,)`: the greedy text's probability, as a product over frames.

    A frame counts every class that would spell the same text. The best path alone would make a
    long line seem doubtful wherever it is unclear which of two frames holds a character.
    """
    return product(frame_shares(probabilities, best))


def frame_shares(probabilities: tf.Tensor, best: tf.Tensor) -> tf.Tensor:
    """`(batch, frames)`: the chance of a class that leaves the text of the path `best` as it is."""
    padded = tf.pad(best, ((0, 0), (1, 1)))  # blanks lie beyond the ends
    before, after = padded[:, :-2], padded[:, 2:]
    chances = tf.gather(probabilities, tf.stack([best, before, after], axis=-1), batch_dims=2)
    of_own, of_before, of_after = (chances[:, :, index] for index in range(3))

    def same(first: tf.Tensor, second: tf.Tensor | int) -> tf.Tensor:
        return tf.cast(tf.equal(first, second), tf.float32)

    # A frame may go to a neighbour or to a blank, unless it alone holds a character, or it
    # decides whether its equal neighbours are one character or two.
    spare = tf.minimum(same(best, before) + same(best, after) + same(best, 0), 1.0)
    spare *= 1 - same(before, after)
    of_blank = probabilities[:, :, 0] * (1 - same(tf.minimum(before, after), 0))
    return tf.minimum(spare * (of_before + of_after + of_blank) + (1 - spare) * of_own, 1.0)
