"""How far an export's outputs may lie from its source's."""

from collections.abc import Sequence

import numpy as np

from keras_str.errors import ExportError
from keras_str.reading.result import Reading
from keras_str.reading.runtimes.base import Arrays
from keras_str.reading.search.paths import softmax

# Float exports: the largest difference of a logit, as a share of the largest logit.
FLOAT_TOLERANCE = 2e-3
# Quantised ones: how much probability moves to other classes, on average.
QUANTISED_TOLERANCE = 0.05
# The mean difference of the other outputs, which are all shares of one: float, and quantised.
OTHER_TOLERANCES = (0.005, 0.08)
# A mean over all steps hides one wrong character a word, so words are counted too.
CONFIDENT, MOST_CHANGED = 0.8, 0.25
# Whole crops: the share of confident readings that differ, and the confidences' mean difference.
MOST_MISREAD, READING_TOLERANCE = 0.003, 0.02
# The most that one crop adds to that mean. One grey level can move a doubtful line's by 0.3.
LARGEST_GAP = 0.15


def require_within(limit: float, gap: float, what: str) -> None:
    if not gap <= limit:  # NaN fails too
        raise ExportError(f"it disagrees with its model by {gap:.2%} {what} (limit {limit:.2%})")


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
    moved = (source["tokens"] != exported["tokens"]).any(axis=1)
    spellings = ([row[row > 0].tolist() for row in side["tokens"]] for side in (source, exported))
    differing = np.array([old != new for old, new in zip(*spellings, strict=True)])
    confident = source["confidence"] >= CONFIDENT
    if (differing & confident).sum() > max(1, MOST_CHANGED * confident.sum()):
        raise ExportError(f"it reads {differing.sum()} of {len(differing)} test words differently")
    if (moved & same_choice.all(axis=1)).any():
        raise ExportError("it disagrees with its model on the tokens that the same logits give")
    if quantised:
        require_within(QUANTISED_TOLERANCE, _moved_probability(ours, theirs), "of the probability")
    else:
        gap = np.abs(ours - theirs).max() / np.abs(ours).max()
        require_within(FLOAT_TOLERANCE, gap, "of the largest logit")
    emitted = (source["tokens"] > 0) & ~moved[:, None]
    places = "positions" if "positions" in source else "extent"
    # A confidence is of the text, so it counts even if CTC wrote that in other frames.
    for name, kept in (("confidence", ~differing), ("scores", emitted), (places, emitted)):
        gap = np.abs(source[name] - exported[name])[kept].mean() if kept.any() else 0
        require_within(OTHER_TOLERANCES[quantised], gap, f"in its {name}")


def check_readings(expected: Sequence[Reading], actual: Sequence[Reading]) -> None:
    """Raise if an export, by itself, reads crops otherwise than `Reader` does with its network.

    Its resizing may round a pixel the other way, which turns a rare near tie.
    """
    pairs = list(zip(expected, actual, strict=True))
    wrong = [
        (ours.text, theirs.text)
        for ours, theirs in pairs
        if ours.text != theirs.text and max(ours.confidence, theirs.confidence) >= CONFIDENT
    ]
    if len(wrong) > max(1, MOST_MISREAD * len(pairs)):
        example = "{!r} as {!r}".format(*wrong[0])
        raise ExportError(f"by itself it misreads {len(wrong)} of {len(pairs)} crops: {example}")
    gap = np.mean([min(abs(a.confidence - b.confidence), LARGEST_GAP) for a, b in pairs])
    require_within(READING_TOLERANCE, float(gap), "in its confidence for whole crops")


def check_steps(source: Arrays, exported: Arrays, quantised: bool) -> None:
    """Raise if the signatures for searching give other probabilities or positions."""
    moved = _moved_probability(source["logits"], exported["logits"])
    gap = max(moved, np.abs(source["positions"] - exported["positions"]).mean())
    require_within(OTHER_TOLERANCES[quantised], gap, "in its search")


def _moved_probability(logits: np.ndarray, others: np.ndarray) -> float:
    return np.abs(softmax(logits) - softmax(others)).sum(axis=-1).mean() / 2
