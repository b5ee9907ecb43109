"""The rate, the curriculum and the weights' average, as functions of how far the run has come."""

import math
from collections.abc import Sequence
from typing import Any

from keras_str.config.training import OptimizerConfig, Phase, TrainingConfig
from keras_str.training.checkpoints import Position

AVERAGE_EVERY = 10
DECAYS = {
    "cosine": lambda progress: 0.5 * (1 + math.cos(math.pi * progress)),
    "linear": lambda progress: 1 - progress,
    "none": lambda progress: 1.0,
}


def progress(config: TrainingConfig, position: Position) -> float:
    """From 0 to 1."""
    if config.minutes:
        return min(position.seconds / (60 * config.minutes), 1.0)
    return position.step / config.steps


def learning_rate(config: OptimizerConfig, progress: float) -> float:
    """A linear warm-up, then the decay. `progress` runs from 0 to 1."""
    if progress < config.warmup:
        return config.learning_rate * max(progress / config.warmup, 0.01)
    return config.learning_rate * DECAYS[config.decay](
        (progress - config.warmup) / (1 - config.warmup)
    )


def phase_at(phases: Sequence[Phase], progress: float) -> int:
    remaining = progress * sum(phase.length for phase in phases) + 1e-9
    for index, phase in enumerate(phases):
        remaining -= phase.length
        if remaining < 0:
            return index
    return len(phases) - 1


def averaged(average: list[Any], weights: list[Any], decay: float, step: int) -> list[Any]:
    """The moving average, which takes in the weights every `AVERAGE_EVERY` steps."""
    # Early on, a long memory would mostly remember the untrained model.
    kept = min(decay**AVERAGE_EVERY, step / (step + 100))
    pairs = zip(average or weights, weights, strict=True)
    return [kept * old + (1 - kept) * new for old, new in pairs]
