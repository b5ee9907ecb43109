"""From a model's raw probabilities to how often it is right."""

from typing import Any

import numpy as np
from pydantic import Field

from keras_str.config.base import Positive, Settings

EDGE = 1e-6


class Scaling(Settings):
    """Platt scaling: `sigmoid(slope * logit(p) + offset)`."""

    slope: Positive = 1.0
    offset: float = 0.0

    def apply(self, probability: Any, ops: Any = np) -> Any:
        """`ops` is NumPy or `keras.ops`, so that exports carry the same formula."""
        if (self.slope, self.offset) == (1, 0):
            return probability
        right, wrong = (
            ops.log(ops.maximum(p, floor))
            for p, floor in ((probability, 1e-30), (1 - probability, EDGE))
        )
        return 1 / (1 + ops.exp(ops.minimum(self.slope * (wrong - right) - self.offset, 80.0)))


class Calibration(Settings):
    word: Scaling = Field(default_factory=Scaling)
    character: Scaling = Field(default_factory=Scaling)
