"""What travels to the machine without TensorFlow."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from keras_str.config import Config
from keras_str.data.pipeline.targets import Handling

JOB_FILE, FEED_FILE, FONTS = "job.pickle", "feed.pickle", "fonts"
# What a phase freezes, whether it skips the rectifier, and the width of its lines or else 0.
StepKey = tuple[tuple[str, ...], bool, int]


class Step(NamedTuple):
    """A training step as StableHLO.

    It takes the batch's arrays in the order of `inputs`, and then the `variables`, which are
    indices into the job's state. It gives the loss, the accuracy, and then the whole new state.
    """

    program: str
    inputs: list[str]
    variables: list[int]


class FedSet(NamedTuple):
    """A training set: stored `samples`, or else fresh renderings with the `Renderer`'s shares."""

    samples: list[Any]
    lines: float
    weight: float
    handling: Handling
    handwriting: float = 0.0


@dataclass
class Job:
    """`groups` has the state's indices of the model's and of the optimiser's variables."""

    config: Config
    steps: dict[StepKey, Step]
    state: list[np.ndarray]
    groups: dict[str, list[int]]
    rate_index: int
    # A step, a batch for it, and the loss that TensorFlow gave from the first state.
    reference: tuple[StepKey, dict[str, np.ndarray], float]


def step_key(config: Config, phase: int, width: int) -> StepKey:
    settings = config.training.phases[phase]
    return settings.freeze, settings.skip_rectifier, width
