"""Training and scoring one variant of a recipe."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from keras_str import Reader
from keras_str.data.datasets import Dataset
from keras_str.evaluation.metrics import summarise
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.evaluation.scoring import score_dataset

RECIPE = Path(__file__).parents[1] / "configs/recipe"


def trained(config: Path, out: Path, overrides: Sequence[str]) -> Reader:
    """In a process of its own, which resumes the run if it has begun."""
    command = [sys.executable, "-m", "keras_str", "train", str(config), "--out", str(out)]
    subprocess.run([*command, *overrides], check=True, stdout=sys.stderr)
    return Reader(out / "last.keras")


def accuracy(reader: Reader, path: str | Path) -> float:
    """In percent, under protocol 36 and without the word prior."""
    return summarise(score_dataset(reader, Dataset(path), PROTOCOLS["36"], prior=False))["accuracy"]
