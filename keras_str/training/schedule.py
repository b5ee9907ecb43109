"""The optimiser, its rate and the curriculum, as functions of how far the run has come."""

import math
from collections.abc import Sequence
from typing import Any

import keras

from keras_str.config.training import OptimizerConfig, Phase
from keras_str.training.muon import Muon

DECAYS = {
    "cosine": lambda progress: 0.5 * (1 + math.cos(math.pi * progress)),
    "linear": lambda progress: 1 - progress,
    "none": lambda progress: 1.0,
}


def make_optimizer(
    config: OptimizerConfig, precision: str = "float32"
) -> keras.optimizers.Optimizer:
    common: dict[str, Any] = {
        "learning_rate": config.learning_rate,
        "weight_decay": config.weight_decay or None,
        "global_clipnorm": config.clip_norm,
    }
    if config.name == "muon":
        optimizer = Muon(
            matmul_dtype="bfloat16" if precision == "mixed_bfloat16" else "float32", **common
        )
    elif config.name == "adamw":  # Keras's Adam decays apart from the gradient, and allows no decay
        optimizer = keras.optimizers.Adam(epsilon=config.epsilon, **common)
    else:
        optimizer = keras.optimizers.Adadelta(rho=config.rho, epsilon=config.epsilon, **common)
    optimizer.exclude_from_weight_decay(var_names=["bias", "gamma", "beta"])
    return optimizer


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
