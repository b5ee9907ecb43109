"""The CTC loss (Graves et al. 2006) in dense ops, since TensorFlow's kernel runs only on CPUs."""

from collections.abc import Callable

import tensorflow as tf

from keras_str.layers.decoders.base import label_lengths
from keras_str.layers.decoders.partial_labels import merged_logits
from keras_str.layers.xla import is_compiling

# The logarithm of zero. It is finite, so that the difference of two is a number.
IMPOSSIBLE = -1e9
States = tuple[tf.Tensor, tf.Tensor]


def ctc_loss(
    labels: tf.Tensor,
    logits: tf.Tensor,
    unwritten: tf.Tensor | None = None,
    stands_for: tf.Tensor | None = None,
) -> tf.Tensor:
    """`(batch,)` negative log-likelihoods; 0 for a label that needs more frames than there are.

    `labels` are `(batch, length)`, padded with 0, and `logits` `(batch, frames, classes)`.
    `Decoder` describes the other two.
    """
    if unwritten is not None:  # those classes count as blanks
        written = tf.range(logits.shape[-1]) if stands_for is None else stands_for
        logits = merged_logits(logits, written * (1 - tf.cast(unwritten, tf.int32)))
    lengths = label_lengths(labels)
    if not is_compiling():  # padding costs a CPU as much as characters do
        labels = labels[:, : tf.reduce_max(lengths)]
    repeats = tf.cast(tf.equal(labels[:, 1:], labels[:, :-1]) & (labels[:, 1:] > 0), tf.int32)
    fits = lengths + tf.reduce_sum(repeats, axis=1) <= tf.shape(logits)[1]

    # With a 0 at either end, a label read backwards has the same form.
    labels = tf.pad(labels * tf.cast(fits, tf.int32)[:, None], ((0, 0), (1, 1)))
    by_class = tf.transpose(tf.nn.log_softmax(logits), (0, 2, 1))
    emitted = tf.transpose(tf.gather(by_class, labels, batch_dims=1), (2, 0, 1))
    return tf.where(fits, -_log_likelihood(labels, emitted), 0.0)


def _log_likelihood(labels: tf.Tensor, emitted: tf.Tensor) -> tf.Tensor:
    """`emitted` is `(frames, batch, places)`: the log-probability of each place's class.

    The gradient is each place's occupancy, which spares a pass backwards through the loop.
    """
    ends, places = label_lengths(labels) + 1, tf.shape(labels)[1]

    @tf.custom_gradient
    def of(emitted: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
        emitted = tf.stop_gradient(emitted)
        blank, characters = emitted[..., :1], tf.where(labels > 0, emitted, IMPOSSIBLE)
        # The backward variables are the forward ones of the mirror image, so one loop gives both.
        blanks, both = _forward_variables(
            tf.concat([labels, labels[:, ::-1]], 0),
            tf.concat([tf.ones_like(ends), places - ends], 0),
            *(tf.concat([part, tf.reverse(part, (0, 2))], 1) for part in (blank, characters)),
        )
        forward, backward = tf.split(both, 2, axis=1)
        finished = _log_add(tf.split(blanks[-1], 2)[0], _moved_on(forward[-1]))
        total = tf.gather(finished, ends, batch_dims=1)

        def gradient(upstream: tf.Tensor) -> tf.Tensor:
            through = forward + tf.reverse(backward, (0, 2)) - characters
            occupancy = tf.exp(tf.minimum(through - total[:, None], 0.0))
            on_blanks = 1 - tf.reduce_sum(occupancy, axis=2, keepdims=True)
            return upstream[:, None] * tf.concat([on_blanks, occupancy[..., 1:]], axis=2)

        return total, gradient

    return of(emitted)


def _forward_variables(
    labels: tf.Tensor, starts: tf.Tensor, blank: tf.Tensor, characters: tf.Tensor
) -> States:
    """At each frame, the log-probability of the paths in the blank before a place, and in it."""
    repeats = tf.equal(labels, tf.roll(labels, 1, axis=1))

    def advance(states: States, frame: States) -> States:
        in_blank, in_character = states
        arriving = _log_add(in_blank, _moved_on(in_character))
        entering = tf.where(repeats, in_blank, arriving)  # a blank must divide twins
        return arriving + frame[0], _log_add(in_character, entering) + frame[1]

    start = tf.one_hot(starts, tf.shape(labels)[1], 0.0, IMPOSSIBLE)
    return tf.scan(advance, (blank, characters), (start, tf.fill(tf.shape(start), IMPOSSIBLE)))


def _moved_on(states: tf.Tensor) -> tf.Tensor:
    return tf.pad(states[:, :-1], ((0, 0), (1, 0)), constant_values=IMPOSSIBLE)


def _log_add(first: tf.Tensor, second: tf.Tensor) -> tf.Tensor:
    return tf.maximum(first, second) + tf.math.log1p(tf.exp(-tf.abs(first - second)))
