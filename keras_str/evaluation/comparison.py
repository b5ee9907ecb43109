"""Whether one model is better than another on the same words."""

import math
from collections.abc import Sequence
from typing import Any

from keras_str.evaluation.metrics import Outcome


def compare(baseline: Sequence[Outcome], candidate: Sequence[Outcome]) -> dict[str, Any]:
    """The words that `candidate` fixes and breaks, and how surprising that split is by chance."""
    fixed: list[dict[str, str]] = []
    broken: list[dict[str, str]] = []
    for old, new in zip(baseline, candidate, strict=True):
        if old.correct != new.correct:
            change = {
                "image": new.name,
                "label": new.label,
                "baseline": old.reading.text,
                "model": new.reading.text,
            }
            (fixed if new.correct else broken).append(change)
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
