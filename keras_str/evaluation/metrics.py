"""Scores of readings against their labels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from keras_str.data.sample import Sample
from keras_str.reading.result import Reading

Z_95 = 1.959964
CALIBRATION_BINS = 15


@dataclass(frozen=True)
class Outcome:
    """One sample's result. `wanted` and `got` are its label and reading under the protocol."""

    dataset: str
    name: str
    label: str
    reading: Reading
    wanted: str
    got: str
    seconds: float
    # Kept for the first errors only, for the report's gallery.
    sample: Sample | None = None

    @property
    def correct(self) -> bool:
        return self.wanted == self.got and self.reading.error is None

    @property
    def distance(self) -> int:
        return max(Levenshtein.distance(self.wanted, self.got), not self.correct)


def summarise(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Rates are percentages; `calibration_error` is a fraction."""
    right, confidences = [o.correct for o in outcomes], [o.reading.confidence for o in outcomes]
    count, correct = len(outcomes), sum(right)
    distance = sum(outcome.distance for outcome in outcomes)
    normalised = sum(o.distance / max(len(o.wanted), len(o.got), 1) for o in outcomes) / count
    return {
        "samples": count,
        "correct": correct,
        "unreadable": sum(outcome.reading.error is not None for outcome in outcomes),
        "accuracy": 100 * correct / count,
        "accuracy_interval": [100 * end for end in wilson_interval(correct, count)],
        "character_error_rate": 100 * distance / max(sum(len(o.wanted) for o in outcomes), 1),
        "edit_distance": distance,
        "one_minus_ned": 100 * (1 - normalised),
        "calibration_error": calibration_error(confidences, right),
        "ms_per_word": 1000 * sum(outcome.seconds for outcome in outcomes) / count,
    }


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    centre, total = successes + Z_95**2 / 2, trials + Z_95**2
    reach = Z_95 * math.sqrt(successes * (trials - successes) / trials + Z_95**2 / 4)
    return max((centre - reach) / total, 0.0), min((centre + reach) / total, 1.0)


def calibration_error(confidences: Sequence[float], correct: Sequence[bool]) -> float:
    """The mean gap between confidence and accuracy, over bins of equal width."""
    values = np.array(confidences)
    bins = np.minimum((values * CALIBRATION_BINS).astype(int), CALIBRATION_BINS - 1)
    return float(np.abs(np.bincount(bins, values - np.array(correct))).sum() / len(values))


def coverage_table(outcomes: Sequence[Outcome]) -> list[dict[str, float]]:
    """For each confidence threshold, the percentage of words kept and the accuracy on those."""
    rows = []
    for threshold in (0.0, 0.5, 0.7, 0.8, 0.9, 0.95):
        if kept := [o.correct for o in outcomes if o.reading.confidence >= threshold]:
            coverage, accuracy = 100 * len(kept) / len(outcomes), 100 * sum(kept) / len(kept)
            rows.append({"threshold": threshold, "coverage": coverage, "accuracy": accuracy})
    return rows
