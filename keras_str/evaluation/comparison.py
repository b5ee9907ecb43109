"""Whether one model is better than another on the same words."""

import math
from collections.abc import Sequence
from typing import Any

from keras_str.evaluation.metrics import Outcome


def compare(baseline: Sequence[Outcome], candidate: Sequence[Outcome]) -> dict[str, Any]:
    """The words that `candidate` fixes and breaks, and how surprising that split is by chance."""

    def turned(correct: bool) -> list[dict[str, str]]:
        return [
            {"image": b.name, "label": b.label, "baseline": a.reading.text, "model": b.reading.text}
            for a, b in zip(baseline, candidate, strict=True)
            if a.correct != b.correct == correct
        ]

    fixed, broken = turned(True), turned(False)
    return {
        "baseline_accuracy": 100 * sum(outcome.correct for outcome in baseline) / len(baseline),
        "p_value": mcnemar(len(fixed), len(broken)),
        "fixed": fixed,
        "broken": broken,
    }


def mcnemar(fixed: int, broken: int) -> float:
    """The exact two-sided p-value: with equal models, each change goes either way like a coin."""
    changes = fixed + broken
    ways = (
        math.lgamma(changes + 1) - math.lgamma(k + 1) - math.lgamma(changes - k + 1)
        for k in range(min(fixed, broken) + 1)
    )
    return min(1.0, 2 * sum(math.exp(way - changes * math.log(2)) for way in ways))
