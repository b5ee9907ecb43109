"""Running an export beside its source, before it is put in place."""

import numpy as np

from keras_str.config import InputConfig
from keras_str.errors import ExportError
from keras_str.images import prepare
from keras_str.reading.runtimes import Arrays
from keras_str.synth.fonts import built_in_font
from keras_str.synth.renderer import Renderer
from keras_str.synth.text import TextSource

WORDS = (
    "A",
    "42",
    "Exit",
    "COFFEE",
    "Station",
    "40799932",
    "opening hours",
    "Internationalisation",
)
PROBES = 24
# Float exports: the largest difference of a logit, as a share of the largest logit.
FLOAT_TOLERANCE = 2e-3
# Quantised ones: how much probability moves to other classes, on average.
QUANTISED_TOLERANCE = 0.05


def probe_images(rule: InputConfig) -> np.ndarray:
    renderer = Renderer([built_in_font()], TextSource(WORDS))
    return np.stack([prepare(renderer.render(index).image, rule) for index in range(PROBES)])


def check_agreement(source: Arrays, exported: Arrays, quantised: bool, sequential: bool) -> None:
    """Raise if the outputs differ by more than rounding explains.

    A `sequential` decoder feeds on its own choices, so after a near tie that falls the other way,
    the rest of that word is not compared.
    """
    same_choice = source["logits"].argmax(-1) == exported["logits"].argmax(-1)
    compared = np.count_nonzero(source["logits"], axis=-1) > 0
    if sequential:
        compared[:, 1:] &= np.logical_and.accumulate(same_choice, axis=1)[:, :-1]
    ours, theirs = source["logits"][compared], exported["logits"][compared]
    if quantised:
        measure, limit = "of the probability", QUANTISED_TOLERANCE
        difference = np.abs(_softmax(ours) - _softmax(theirs)).sum(axis=-1).mean() / 2
    else:
        measure, limit = "of the largest logit", FLOAT_TOLERANCE
        difference = np.abs(ours - theirs).max() / np.abs(ours).max()
    differing = (source["tokens"] != exported["tokens"]).any(axis=1)
    if not difference <= limit or (differing & same_choice.all(axis=1)).any():
        raise ExportError(
            f"the export disagrees with its model by {difference:.2%} {measure} (the limit is "
            f"{limit:.2%}), and reads {differing.sum()} of {len(differing)} test words "
            "differently; nothing was written"
        )


def _softmax(logits: np.ndarray) -> np.ndarray:
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)
