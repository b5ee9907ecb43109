"""Fitting a model's confidence to its accuracy on the validation set."""

from collections.abc import Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from keras_str.config.calibration import EDGE, Calibration, Scaling
from keras_str.evaluation.protocols import Protocol

# A pull towards no change, so that a few samples or a perfect score cannot run away with the fit.
PRIOR_STRENGTH = 3.0


def fit_calibration(
    labels: Sequence[str], texts: Sequence[str], outputs: dict[str, np.ndarray], protocol: Protocol
) -> Calibration:
    """`outputs` holds the raw `confidence`, `tokens` and `scores` behind `texts`."""
    scores, characters_right = [], []
    for label, text, tokens, row in zip(
        labels, texts, outputs["tokens"], outputs["scores"], strict=True
    ):
        counted = [
            (n, s)
            for c, s in zip(text, row[tokens > 0], strict=True)
            if len(n := protocol.normalise(c)) == 1
        ]
        edits = Levenshtein.editops("".join(char for char, _ in counted), protocol.normalise(label))
        wrong = {edit.src_pos for edit in edits if edit.tag != "insert"}
        scores += [score for _, score in counted]
        characters_right += [index not in wrong for index in range(len(counted))]
    return Calibration(
        word=fit_scaling(outputs["confidence"], protocol.matches(labels, texts)),
        character=fit_scaling(scores, characters_right),
    )


def fit_scaling(probabilities: Sequence[float] | np.ndarray, right: Sequence[bool]) -> Scaling:
    """Logistic regression on the logit. The fixed bound on its curvature makes every step safe."""
    p = np.clip(np.array(probabilities, np.float64), EDGE, 1 - EDGE)
    features = np.stack([np.log(p / (1 - p)), np.ones_like(p)], axis=1)
    unchanged = parameters = np.array([1.0, 0.0])
    inverse_bound = np.linalg.inv(features.T @ features / 4 + PRIOR_STRENGTH * np.eye(2))
    for _ in range(2000):
        predicted = 0.5 + 0.5 * np.tanh(features @ parameters / 2)
        gradient = features.T @ (predicted - np.array(right)) + PRIOR_STRENGTH * (
            parameters - unchanged
        )
        parameters = parameters - inverse_bound @ gradient
    return Scaling(slope=max(round(parameters[0], 4), 0.05), offset=round(parameters[1], 4))
