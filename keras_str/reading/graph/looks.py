"""Which looks a crop gets."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.images.graph.fitting import fit_line, fit_to
from keras_str.images.graph.text_band import cut_band, find_band
from keras_str.layers.stage import Tensors
from keras_str.reading import looks as rule
from keras_str.system.graph_ops import count, floats
from keras_str.text.scripts import is_letter

# The functions of `keras_str.model.signatures`, or stand-ins for them.
Network = Mapping[str, Callable[..., Tensors]]
# The confidence of a view that any other beats.
UNUSABLE = -1.0


class View(NamedTuple):
    """One look's `(steps,)` tokens, `(steps, classes)` logits and confidence, and which it was."""

    tokens: tf.Tensor
    logits: tf.Tensor
    confidence: tf.Tensor
    is_line: tf.Tensor


def word_view(image: tf.Tensor, network: Network, config: ModelConfig) -> View:
    """The word look's, or one of no use if the image is too wide for that."""
    classes = len(config.charset) + 1

    def view() -> View:
        return view_of(network["pixels"](word_pixels(image, config)), config)

    def nothing() -> View:
        logits = tf.zeros((1, classes))
        return View(tf.zeros(1, tf.int32), logits, tf.constant(UNUSABLE), tf.constant(False))

    word = tf.cond(is_wide(tf.shape(image)), nothing, view) if config.line else view()
    # TFLite's converter forgets the rank of what two branches give in different sizes.
    tokens, logits = tf.reshape(word.tokens, (-1,)), tf.reshape(word.logits, (-1, classes))
    return word._replace(tokens=tokens, logits=logits)


def best_view(
    image: tf.Tensor, word: View, network: Network, config: ModelConfig, detected: bool = False
) -> View:
    """The most confident of `word` and the views of the line look that it needs."""

    def line_view(picture: tf.Tensor) -> tuple[View, tf.Tensor]:
        pixels = fit_line(picture, config.input, config.line_height)
        outputs = network["line"](tf.expand_dims(pixels, 0))
        return view_of(outputs, config, is_line=True), tf.squeeze(outputs["extent"], 0)

    def with_line_views() -> View:
        whole, extent = line_view(image)
        if detected:
            return _likelier(word, whole)
        band, is_small = find_band(extent)
        line = tf.cond(
            is_small & (whole.confidence < rule.CONFIDENCE_THRESHOLD),
            lambda: _likelier(whole, line_view(cut_band(image, band))[0]),
            lambda: whole,
        )
        return _likelier(word, line)

    if not config.line:
        return word
    return tf.cond(_is_settled(word, config), lambda: word, with_line_views)


def is_wide(size: tf.Tensor) -> tf.Tensor:
    return floats(size[1]) > rule.WIDEST_WORD * floats(size[0])


def word_pixels(image: tf.Tensor, config: ModelConfig) -> tf.Tensor:
    """The word look's input, as a batch of one."""
    return tf.expand_dims(fit_to(image, config.input), 0)


def characters_that(test: Callable[[str], object], classes: tf.Tensor, charset: str) -> tf.Tensor:
    """Whether the character of each class passes `test`. Class 0 never does."""
    return tf.gather([0, *(int(bool(test(char))) for char in charset)], classes) > 0


def view_of(outputs: Tensors, config: ModelConfig, is_line: bool = False) -> View:
    """From a look's outputs for a batch of one."""
    tokens, logits, confidence = (tf.squeeze(outputs[name], 0) for name in View._fields[:3])
    return View(tokens, logits[:, : len(config.charset) + 1], confidence, tf.constant(is_line))


def _is_settled(word: View, config: ModelConfig) -> tf.Tensor:
    length = count(word.tokens > 0)
    letters = count(characters_that(is_letter, word.tokens, config.charset))
    is_short_word = (length > 0) & (length <= rule.SHORT_WORD) & tf.equal(letters, length)
    threshold = tf.where(is_short_word, rule.SHORT_WORD_THRESHOLD, rule.CONFIDENCE_THRESHOLD)
    return word.confidence >= threshold


def _likelier(first: View, second: View) -> View:
    return tf.cond(second.confidence > first.confidence, lambda: second, lambda: first)
