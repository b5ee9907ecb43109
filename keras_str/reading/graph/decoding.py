"""From a view to text: greedily, with the prior, or through a table of states."""

from collections.abc import Callable
from typing import NamedTuple

import keras
import numpy as np
import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.config.calibration import Scaling
from keras_str.reading.graph.looks import Network, View, word_pixels
from keras_str.reading.graph.near_misses import tokens_with_prior
from keras_str.reading.graph.search import Found, accepts, search_frames, search_steps
from keras_str.reading.graph.states import state_table
from keras_str.reading.graph.word_prior import GraphPrior
from keras_str.reading.looks import CONFIDENCE_THRESHOLD
from keras_str.reading.planning import Plan
from keras_str.system.graph_ops import floats, ints, places, without_zeros
from keras_str.text.charset import Charset
from keras_str.text.direction_graph import reorder


class Text(NamedTuple):
    """The class that each step emits, the confidence, and the state at which a search ended."""

    tokens: tf.Tensor
    confidence: tf.Tensor
    state: tf.Tensor


class GraphDecoding:
    """Holds the tables of a plan, which are slow to make."""

    def __init__(self, network: Network, config: ModelConfig, plan: Plan) -> None:
        self._network, self._config, self._search = network, config, plan.search
        self._table = state_table(plan.search) if plan.search else None
        has_lexicon = plan.search and plan.search.has_lexicon
        self._prior = GraphPrior(plan.prior) if plan.prior and not has_lexicon else None

    def text(self, image: tf.Tensor, view: View) -> Text:
        if self._search is None or self._table is None:
            return self._greedy(view)
        if self._search.has_lexicon:
            return self._searched(image, view)
        greedy, symbols = self._greedy(view), self._search.alphabet.symbol_of_class
        stands = accepts(self._table, tf.gather(np.int32(symbols), without_zeros(greedy.tokens)))
        return tf.cond(stands, lambda: greedy, lambda: self._searched(image, view))

    def characters(self, text: Text) -> tf.Tensor:
        """Code points in typed order, and then one zero."""
        config, search = self._config, self._search
        if self._table and self._table.words:
            words = list(map(config.reordered, self._table.words))
            starts = tf.constant(np.cumsum([0, *map(len, words)], dtype=np.int32))
            own = tf.range(tf.gather(starts, text.state), tf.gather(starts, text.state + 1) + 1)
            points = tf.gather([*map(ord, "".join(words)), 0], own)
            return points * ints(own < tf.reduce_max(own))
        classes = without_zeros(text.tokens)
        if config.reorders:
            classes = without_zeros(reorder(classes, Charset(config.charset))[0])
        spelling = search.spelling() if search else config.charset
        return tf.gather([0, *map(ord, spelling)], classes)

    def placed(self, text: Text, view: View) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
        """The `characters`, with the x and the probability of each."""
        characters, config = self.characters(text), self._config
        size = tf.shape(characters)[0]
        evenly = (floats(tf.range(size)) + 0.5) / floats(tf.maximum(size - 1, 1))
        if self._search:
            return characters, evenly, tf.ones_like(evenly)
        steps, frames = places(text.tokens > 0), tf.shape(view.tokens)[0]
        steps = tf.minimum(steps, tf.shape(text.tokens)[0] - 1)
        classes = len(config.charset) + 1
        chances = tf.nn.softmax(tf.gather(tf.reshape(view.logits, (-1, classes)), steps))
        own = tf.range(size) * classes + tf.gather(text.tokens, steps)
        own = config.calibration.character.apply(
            tf.gather(tf.reshape(chances, (-1,)), own), keras.ops
        )
        is_ctc = view.is_line | (config.decoder.name == "ctc")
        x = tf.where(is_ctc, (floats(steps) + 0.5) / floats(frames), evenly)
        if config.reorders:
            typed, order = reorder(without_zeros(text.tokens), Charset(config.charset))
            order = tf.gather(tf.pad(order, [(0, 1)]), places(typed > 0))
            x, own = tf.gather(x, order), tf.gather(own, order)
        return characters, x, own

    def _greedy(self, view: View) -> Text:
        greedy, prior = Text(view.tokens, view.confidence, tf.constant(0)), self._prior
        if prior is None:
            return greedy
        is_ctc, steps = (
            view.is_line | (self._config.decoder.name == "ctc"),
            tf.shape(view.tokens)[0],
        )
        last = tf.reduce_max(ints(view.tokens > 0) * (tf.range(steps) + 1))

        def with_prior() -> Text:
            # An attention decoder's steps end with the one after its last character.
            logits = view.logits[: tf.where(is_ctc, steps, tf.minimum(last + 1, steps))]
            tokens, gain = tokens_with_prior(tf.nn.softmax(logits), is_ctc, prior)
            raw = self._by_look(view, Scaling.undo, view.confidence)
            confidence = self._by_look(view, Scaling.apply, tf.minimum(raw * gain, 1.0))
            confidence = self._config.calibration.favoured.apply(confidence, keras.ops)
            return Text(tokens, confidence, tf.constant(0))

        is_low = (view.confidence > 0) & (view.confidence < CONFIDENCE_THRESHOLD)
        return tf.cond(is_low & (last > 0), with_prior, lambda: greedy)

    def _searched(self, image: tf.Tensor, view: View) -> Text:
        config, table = self._config, self._table
        assert table

        def through_frames() -> Found:
            return search_frames(table, view.logits)

        def through_steps() -> Found:
            return search_steps(table, word_pixels(image, config), self._network, config)

        if config.decoder.name == "ctc":
            found = through_frames()
        else:
            found = tf.cond(view.is_line, through_frames, through_steps)
        return Text(
            found.tokens, self._by_look(view, Scaling.apply, found.probability), found.state
        )

    def _by_look(self, view: View, scale: Callable[..., tf.Tensor], value: tf.Tensor) -> tf.Tensor:
        line, word = map(self._config.calibration.of_look, (True, False))
        return tf.where(view.is_line, scale(line, value, keras.ops), scale(word, value, keras.ops))
