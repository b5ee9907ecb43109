"""From a model's raw probabilities to how often it is right."""

from typing import Any

import numpy as np
from pydantic import Field

from keras_str.config.base import Positive, Settings, Weight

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

    def undo(self, confidence: Any, ops: Any = np) -> Any:
        return Scaling(slope=1 / self.slope, offset=-self.offset / self.slope).apply(
            confidence, ops
        )


class Calibration(Settings):
    """`favoured` is a further scaling, for the readings that the word prior has weighed."""

    word: Scaling = Field(default_factory=Scaling)
    line: Scaling = Field(default_factory=Scaling)
    character: Scaling = Field(default_factory=Scaling)
    prior_weight: Weight = 0.0
    favoured: Scaling = Field(default_factory=Scaling)

    def of_look(self, is_line: bool) -> Scaling:
        return self.line if is_line else self.word
