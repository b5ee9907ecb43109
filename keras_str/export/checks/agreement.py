"""How far an export's outputs may lie from its source's."""

import numpy as np

from keras_str.errors import ExportError
from keras_str.reading.runtimes.base import Arrays
from keras_str.reading.search.paths import softmax

# Float exports: the largest difference of a logit, as a share of the largest logit.
FLOAT_TOLERANCE = 2e-3
# Quantised ones: how much probability moves to other classes, on average.
QUANTISED_TOLERANCE = 0.05
# The mean difference of the other outputs, which are all shares of one: float, and quantised.
OTHER_TOLERANCES = (0.005, 0.08)
# A mean over all steps hides one wrong character a word, so words are counted too.
SURE, MOST_CHANGED = 0.8, 0.25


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
        difference = np.abs(softmax(ours) - softmax(theirs)).sum(axis=-1).mean() / 2
    else:
        measure, limit = "of the largest logit", FLOAT_TOLERANCE
        difference = np.abs(ours - theirs).max() / np.abs(ours).max()
    moved = (source["tokens"] != exported["tokens"]).any(axis=1)
    spellings = ([row[row > 0].tolist() for row in side["tokens"]] for side in (source, exported))
    differing = np.array([old != new for old, new in zip(*spellings, strict=True)])
    sure = source["confidence"] >= SURE
    misreads = (differing & sure).sum() > max(1, MOST_CHANGED * sure.sum())
    if not difference <= limit or misreads or (moved & same_choice.all(axis=1)).any():
        raise ExportError(
            f"the export disagrees with its model by {difference:.2%} {measure} (the limit is "
            f"{limit:.2%}), and reads {differing.sum()} of {len(differing)} test words "
            "differently; nothing was written"
        )
    emitted = (source["tokens"] > 0) & ~moved[:, None]
    places = "positions" if "positions" in source else "extent"
    for name, kept in (("confidence", ~moved), ("scores", emitted), (places, emitted)):
        gap = np.abs(source[name] - exported[name])[kept].mean() if kept.any() else 0
        if not gap <= OTHER_TOLERANCES[quantised]:
            raise ExportError(
                f"the export disagrees with its model by {gap:.2%} in its {name} (the limit is "
                f"{OTHER_TOLERANCES[quantised]:.2%}); nothing was written"
            )


def check_serving(texts: list[str], confidences: np.ndarray, served: Arrays) -> None:
    """Raise if the signature for encoded images reads them otherwise than `Reader` does.

    Its resizing may round a pixel the other way, which turns a rare near tie.
    """
    differing = sum(text.encode() != got for text, got in zip(texts, served["text"], strict=True))
    gap = np.abs(confidences - served["confidence"]).mean()
    misreads = differing > max(1, MOST_CHANGED * len(texts))
    if not served["valid"].all() or misreads or not gap <= OTHER_TOLERANCES[True]:
        raise ExportError(
            f"from encoded images, the export reads {differing} of {len(texts)} test words "
            f"differently, and its confidence is off by {gap:.2%}; nothing was written"
        )


def check_steps(source: Arrays, exported: Arrays, quantised: bool) -> None:
    """Raise if the signatures for searching give other probabilities or positions."""
    moved = np.abs(softmax(source["logits"]) - softmax(exported["logits"])).sum(axis=-1).mean() / 2
    gap = max(moved, np.abs(source["positions"] - exported["positions"]).mean())
    if not gap <= OTHER_TOLERANCES[quantised]:
        raise ExportError(
            f"the export's search disagrees with its model by {gap:.2%} (the limit is "
            f"{OTHER_TOLERANCES[quantised]:.2%}); nothing was written"
        )
