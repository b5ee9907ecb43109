"""Which set each sample of a run comes from."""

from collections.abc import Sequence

import numpy as np

# Stepping by the golden ratio visits [0, 1) evenly, so every batch has its share of every set.
GOLDEN_STEP, CYCLE = 40503, 65536


def set_turns(weights: Sequence[float]) -> np.ndarray:
    """The set's index for each of `CYCLE` samples, after which they repeat."""
    phases = (np.arange(CYCLE) * GOLDEN_STEP % CYCLE + 0.5) / CYCLE
    return np.searchsorted(np.cumsum(weights)[:-1] / sum(weights), phases)
