"""The rule of `keras_str.reading.looks` in a graph: which looks a client's image gets."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.export.saved_model.encoded_images import decode_checked
from keras_str.images.graph.fitting import fit_line, fit_to
from keras_str.images.graph.text_band import cut_band, find_band
from keras_str.layers.stage import Tensors
from keras_str.reading import looks as rule

Look = Callable[[tf.Tensor], Tensors]


class Answer(NamedTuple):
    text: tf.Tensor
    confidence: tf.Tensor


def read_images(images: tf.Tensor, looks: Mapping[str, Look], config: ModelConfig) -> Tensors:
    """`looks` give `text` too. The word look takes the batch at once, and lines go one by one."""

    def for_the_word_look(encoded: tf.Tensor) -> tuple[tf.Tensor, ...]:
        image, valid = decode_checked(encoded)
        return fit_to(image, config.input), valid, tf.shape(image)[1] / tf.shape(image)[0]

    def with_line_looks(arguments: tuple[tf.Tensor, tf.Tensor, Answer]) -> Answer:
        encoded, aspect, word = arguments
        line_first = aspect > rule.WIDEST_WORD

        def as_line() -> Answer:
            so_far = word._replace(confidence=tf.where(line_first, -1.0, word.confidence))
            return _line_looks(decode_checked(encoded)[0], so_far, looks["line"], config)

        plain = tf.strings.regex_full_match(word.text, rf"[\pL\pM]{{1,{rule.SHORT_WORD}}}")
        threshold = tf.where(plain, rule.SHORT_WORD_THRESHOLD, rule.CONFIDENCE_THRESHOLD)
        unsettled = word.confidence < threshold
        return tf.cond(line_first | unsettled, as_line, lambda: word)

    # One at a time, so that only one large image is in memory.
    kinds = (tf.TensorSpec(config.input.shape, tf.uint8), tf.bool, tf.float64)
    pixels, valid, aspects = tf.map_fn(
        for_the_word_look, images, fn_output_signature=kinds, parallel_iterations=1
    )
    words = looks["pixels"](pixels)
    answers = Answer(words["text"], words["confidence"])
    if config.line:
        answers = tf.map_fn(
            with_line_looks,
            (images, aspects, answers),
            fn_output_signature=Answer(tf.string, tf.float32),
            parallel_iterations=1,
        )
    return {
        "text": tf.where(valid, answers.text, ""),
        "confidence": tf.where(valid, answers.confidence, 0.0),
        "valid": valid,
    }


def _line_looks(image: tf.Tensor, so_far: Answer, look: Look, config: ModelConfig) -> Answer:
    def read(picture: tf.Tensor) -> tuple[Answer, tf.Tensor]:
        outputs = look(fit_line(picture, config.input, config.line_height)[None])
        return Answer(outputs["text"][0], outputs["confidence"][0]), outputs["extent"][0]

    whole, extent = read(image)
    best = _likelier(so_far, whole)
    band, worthwhile = find_band(extent)
    return tf.cond(
        worthwhile & (best.confidence < rule.CONFIDENCE_THRESHOLD),
        lambda: _likelier(best, read(cut_band(image, band))[0]),
        lambda: best,
    )


def _likelier(first: Answer, second: Answer) -> Answer:
    wins = second.confidence > first.confidence
    return Answer(*(tf.where(wins, new, old) for old, new in zip(first, second, strict=True)))
