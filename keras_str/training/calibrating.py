"""Fitting a model's confidence to its accuracy on the validation set."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from keras_str.config.calibration import EDGE, Calibration, Scaling
from keras_str.config.model import ModelConfig
from keras_str.data.sample import Sample
from keras_str.evaluation.protocols import Protocol, is_sign
from keras_str.reading.decoding import Decoding
from keras_str.reading.looks import CONFIDENCE_THRESHOLD, View
from keras_str.reading.prior.word_prior import WordPrior
from keras_str.reading.runtimes.base import Runtime
from keras_str.text.charset import Charset

# A pull towards no change, so that a few samples or a perfect score cannot run away with the fit.
PRIOR_STRENGTH = 3.0
PRIOR_WEIGHTS = (0.0, 0.5, 1.0, 1.5, 2.0)


class Truth(NamedTuple):
    label: str
    protocol: Protocol

    def matches(self, text: str) -> bool:
        return self.protocol.normalise(text) == self.protocol.normalise(self.label)


def as_printed(samples: Sequence[Sample], protocol: Protocol, config: ModelConfig) -> list[Truth]:
    """Whatever the protocol says, signs count if any label has one, and case if the labels show it.

    Case is judged for each folder, since a set in capitals may lie beside one that is cased.
    """
    folders: defaultdict[str, str] = defaultdict(str)
    for sample in samples:
        folders[os.path.dirname(sample.name)] += sample.label
    protocol = replace(protocol, signs=any(map(is_sign, "".join(folders.values()))))
    cased = replace(protocol, ignore_case=False) if _has_both_cases(config.charset) else protocol
    rules = {name: cased if _has_both_cases(text) else protocol for name, text in folders.items()}
    return [Truth(config.reordered(s.label), rules[os.path.dirname(s.name)]) for s in samples]


def _has_both_cases(text: str) -> bool:
    return any(map(str.isupper, text)) and any(map(str.islower, text))


def fit_calibration(
    runtime: Runtime,
    truths: Sequence[Truth],
    looks: Sequence[list[View]],
    weight_before: float = 0.0,
) -> Calibration:
    """`looks` holds each sample's views, through a runtime whose confidences are raw."""
    charset = Charset(runtime.config.charset)

    def text(view: View) -> str:
        return charset.decode(view.outputs["tokens"].tolist())

    def look_scaling(is_line: bool) -> Scaling:
        pairs = zip(truths, looks, strict=True)
        seen = [(truth, v) for truth, views in pairs for v in views if v.is_line == is_line]
        right = [truth.matches(text(view)) for truth, view in seen]
        return fit_scaling([view.confidence for _, view in seen], right)

    def calibrated(view: View) -> View:
        confidence = calibration.of_look(view.is_line).apply(view.outputs["confidence"])
        return replace(view, outputs={**view.outputs, "confidence": confidence})

    calibration = Calibration(word=look_scaling(False), line=look_scaling(True))
    chosen = [max(map(calibrated, views), key=lambda view: view.confidence) for views in looks]
    decoding = Decoding(runtime, charset, calibration)
    weight, favoured = _fit_prior(decoding, truths, chosen, weight_before)
    scores = [view.outputs["scores"][view.outputs["tokens"] > 0] for view in chosen]
    character = _fit_characters(truths, list(map(text, chosen)), scores)
    return calibration.model_copy(
        update={"character": character, "prior_weight": weight, "favoured": favoured}
    )


def _fit_prior(
    decoding: Decoding, truths: Sequence[Truth], views: Sequence[View], weight_before: float
) -> tuple[float, Scaling]:
    """The weight that reads the most, and the scaling for what it reads.

    A tie goes to the nearest to `weight_before`, since an easy set says nothing against it.
    """
    pairs = zip(truths, views, strict=True)
    doubtful = [(truth, view) for truth, view in pairs if view.confidence < CONFIDENCE_THRESHOLD]
    trials = []
    for weight in sorted(PRIOR_WEIGHTS, key=lambda weight: abs(weight - weight_before)):
        prior = WordPrior(weight, (), decoding.runtime.config) if weight else None
        read = [decoding.text(view, None, prior).ranked[0] for _, view in doubtful]
        right = [truth.matches(text) for (truth, _), (text, _) in zip(doubtful, read, strict=True)]
        trials.append((weight, [confidence for _, confidence in read], right))
    weight, confidences, right = max(trials, key=lambda trial: sum(trial[2]))
    return weight, fit_scaling(confidences, right) if weight else Scaling()


def _fit_characters(
    truths: Sequence[Truth], texts: Sequence[str], scores: Sequence[np.ndarray]
) -> Scaling:
    counted_scores, right = [], []
    for (label, protocol), text, row in zip(truths, texts, scores, strict=True):
        pairs = zip(map(protocol.normalise, text), row, strict=True)
        counted = [(char, score) for char, score in pairs if len(char) == 1]
        edits = Levenshtein.editops("".join(char for char, _ in counted), protocol.normalise(label))
        wrong = {edit.src_pos for edit in edits if edit.tag != "insert"}
        counted_scores += [score for _, score in counted]
        right += [index not in wrong for index in range(len(counted))]
    return fit_scaling(counted_scores, right)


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
