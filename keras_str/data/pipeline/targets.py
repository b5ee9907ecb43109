"""From samples to what the losses compare with."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from keras_str.config import ModelConfig
from keras_str.data.augment.crops import Arrays
from keras_str.data.sample import OUTLINE_POINTS, Sample
from keras_str.text.charset import OTHER, PLAIN_MARKS, Charset, is_punctuation, plain_letter
from keras_str.text.direction import arrangement


class Handling(NamedTuple):
    """What goes with each record of a set: its chance of distortion, and the flags of `Source`."""

    augment: float = 0.0
    punctuated: bool = True
    cased: bool = True
    accented: bool = True
    spaced: bool = True
    strongly: bool = False


def make_targets(
    samples: Sequence[Sample], handlings: Sequence[Handling], config: ModelConfig, length: int
) -> Arrays:
    """Labels are padded or cut to `length`. One that is cut has 0 in `fits`."""
    charset, count = _charset(config.charset), len(samples)
    labels, fits = np.zeros((count, length), np.int32), np.zeros(count, np.float32)
    boxes = np.zeros((count, length, 4), np.float32)
    outlines = np.zeros((count, 2, OUTLINE_POINTS, 2), np.float32)
    partial = []
    for row, (sample, handling) in enumerate(zip(samples, handlings, strict=True)):
        partial.append(rule := _partial_label(charset, sample.label, handling))
        # Characters outside the charset have class 0. They go, and their boxes with them.
        classes = [rule.written[charset.classes.get(char, 0)] for char in sample.label]
        places = [place for place, number in enumerate(classes) if number]
        classes = [classes[place] for place in places]
        if config.reorders:
            text = charset.decode(classes)
            places = [places[index] for index in arrangement(text)[0]]
            classes = [charset.classes[char] for char in config.reordered(text)]
        kept = min(len(classes), length)
        labels[row, :kept], fits[row] = classes[:kept], kept == len(classes)
        if sample.boxes is not None and len(sample.boxes) == len(sample.label):
            boxes[row, :kept] = sample.boxes[places[:kept]]
        if sample.outline is not None:
            outlines[row] = sample.outline
    return {
        "label": labels,
        "fits": fits,
        "boxes": boxes,
        "has_boxes": np.asarray((boxes > 0).any(axis=(1, 2)), np.float32),
        "outline": outlines,
        "has_outline": np.asarray((outlines > 0).any(axis=(1, 2, 3)), np.float32),
        "unwritten": np.stack([rule.unwritten for rule in partial]),
        "stands_for": np.stack([rule.stands_for for rule in partial]),
    }


class PartialLabel(NamedTuple):
    """By class: 1 if a label may leave it out, what it writes for it, and that or 0 if left out."""

    unwritten: np.ndarray
    stands_for: np.ndarray
    written: list[int]


_charset = functools.lru_cache(8)(Charset)


def _partial_label(charset: Charset, label: str, handling: Handling) -> PartialLabel:
    """A label with any punctuation is taken to have it all, and so is one with any accent.

    Those who type no accents type plain quotes and dashes too.
    """
    known = [char for char in label if char in charset.classes and char != OTHER]
    punctuated = handling.punctuated or any(map(is_punctuation, known))
    accented = handling.accented or any(plain_letter(char) != char for char in known)
    typographic = handling.accented or any(char in PLAIN_MARKS for char in known)
    return _rule(charset, punctuated, handling.cased, accented, handling.spaced, typographic)


@functools.lru_cache(64)
def _rule(
    charset: Charset, punctuated: bool, cased: bool, accented: bool, spaced: bool, typographic: bool
) -> PartialLabel:
    unwritten, stands_for = [False], [0]
    for char in charset.characters:
        is_omitted = not punctuated and is_punctuation(char) and char != OTHER
        unwritten.append(is_omitted or (not spaced and char.isspace()))
        if not typographic and PLAIN_MARKS.get(char) in charset.classes:
            char = PLAIN_MARKS[char]
        if not accented and plain_letter(char) in charset.classes:
            char = plain_letter(char)
        if not cased and char.upper() in charset.classes:
            char = char.upper()
        stands_for.append(charset.classes[char])
    written = np.where(unwritten, 0, stands_for).tolist()
    return PartialLabel(np.array(unwritten, np.float32), np.array(stands_for, np.int32), written)
