"""From a crop's pixels to its text."""

from collections.abc import Callable
from typing import NamedTuple

import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.reading.graph.decoding import GraphDecoding, Text
from keras_str.reading.graph.looks import (
    UNUSABLE,
    Network,
    View,
    best_view,
    characters_that,
    is_wide,
    word_view,
)
from keras_str.reading.looks import CONFIDENCE_THRESHOLD
from keras_str.reading.photos import words
from keras_str.reading.planning import Plan
from keras_str.reading.rotation import EMPTY_WEIGHT, TALL, UPRIGHT_BIAS, is_read
from keras_str.system.graph_ops import count, floats, loop
from keras_str.text.charset import OTHER


class _Best(NamedTuple):
    """Of the first `tries`: upright, rotated to the left, and to the right."""

    tries: tf.Tensor
    text: Text
    score: tf.Tensor


class CropReader:
    """`Reader.read` in a graph, with the options of `plan`. It rotates only tall crops.

    Its methods give a text's code points, which end with a zero, and its confidence.
    """

    def __init__(self, network: Network, config: ModelConfig, plan: Plan) -> None:
        self._network, self._config, self._plan = network, config, plan
        self._decoding = GraphDecoding(network, config, plan)

    def __call__(self, image: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        """Read `(height, width, 3)` uint8."""
        word = word_view(image, self._network, self._config)
        return self.finish(word, tf.shape(image), lambda: image)

    def read_detection(self, image: tf.Tensor) -> words.Text:
        """Read an upright crop from a photo, and say where its characters are."""
        image = tf.reshape(image, (tf.shape(image)[0], -1, 3))
        word = self._if_usable(word_view(image, self._network, self._config), tf.shape(image))
        view = best_view(image, word, self._network, self._config, detected=True)
        text = self._decoding.text(image, view)
        return words.Text(*self._decoding.placed(text, view), text.confidence)

    def finish(
        self, word: View, size: tf.Tensor, load: Callable[[], tf.Tensor]
    ) -> tuple[tf.Tensor, tf.Tensor]:
        """Go on from the word look, which may have run on a batch. Most crops end here, and then
        `load` is not asked for the image, of this height and width."""
        word, is_tall = self._if_usable(word, size), floats(size[0]) > TALL * floats(size[1])

        def in_full() -> Text:
            # LiteRT prepares a branch that is not taken too, but only up to a computed shape.
            image = tf.reshape(load(), (size[0], size[1], 3))
            return self._at_best_rotation(image, word, tf.where(is_tall, 3, 1))

        if self._plan.search:
            text = in_full()
        else:
            is_final = (word.confidence >= CONFIDENCE_THRESHOLD) & ~is_tall
            text = tf.cond(
                is_final, lambda: Text(word.tokens, word.confidence, tf.constant(0)), in_full
            )
        return self._decoding.characters(text), text.confidence

    def _at_best_rotation(self, upright: tf.Tensor, first: View, tries: tf.Tensor) -> Text:
        def rotated(to_the_left: tf.Tensor) -> tuple[tf.Tensor, View]:
            image = _rotated(upright, to_the_left)
            word = word_view(image, self._network, self._config)
            return image, self._if_usable(word, tf.shape(image))

        def advance(best: _Best) -> _Best:
            is_upright = best.tries < 1
            image, word = tf.cond(
                is_upright, lambda: (upright, first), lambda: rotated(best.tries < 2)
            )
            text = self._decoding.text(image, best_view(image, word, self._network, self._config))
            length = count(text.tokens > 0)
            unknown = count(characters_that(OTHER.__eq__, text.tokens, self._config.charset))
            score = text.confidence * tf.where(is_read(length, unknown), 1.0, EMPTY_WEIGHT)
            score *= tf.where(is_upright, UPRIGHT_BIAS, 1.0)
            # On its side, one sign resembles another.
            is_word = count(characters_that(str.isalnum, text.tokens, self._config.charset)) > 0
            wins = is_upright | ((score > best.score) & is_word & (length > 1))
            text, score = tf.cond(wins, lambda: (text, score), lambda: (best.text, best.score))
            return _Best(best.tries + 1, text, score)

        def goes_on(best: _Best) -> tf.Tensor:  # no confidence beats 1
            return (best.tries < tries) & (best.score < 1)

        nothing = Text(tf.zeros(1, tf.int32), tf.constant(0.0), tf.constant(0))
        start = _Best(tf.constant(0), nothing, tf.constant(0.0))
        shapes = tf.nest.map_structure(lambda part: tf.TensorShape([None] * len(part.shape)), start)
        return loop(goes_on, advance, start, shape_invariants=[shapes]).text

    def _if_usable(self, word: View, size: tf.Tensor) -> View:
        if not self._config.line:
            return word
        has_no_room = is_wide(size) | self._plan.needs_line
        return word._replace(confidence=tf.where(has_no_room, UNUSABLE, word.confidence))


def _rotated(image: tf.Tensor, to_the_left: tf.Tensor) -> tf.Tensor:
    image = tf.transpose(image, (1, 0, 2))
    for axis, flips in enumerate((to_the_left, ~to_the_left)):
        order = tf.range(length := tf.shape(image)[axis])
        image = tf.gather(image, tf.where(flips, length - 1 - order, order), axis=axis)
    return image
