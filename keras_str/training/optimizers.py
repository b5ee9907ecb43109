"""From an optimiser's config to the Keras optimiser."""

from typing import Any

import keras

from keras_str.config.training import OptimizerConfig
from keras_str.training.muon import Muon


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
