"""Tiny runs, and what they leave behind."""

import csv
import json

import numpy as np

from keras_str.training.checkpoints import load_checkpoint
from tests.helpers import TINY


def write_config(folder, words, model=None, **training):
    settings = {
        "train": str(words),
        "val": str(words),
        "steps": 20,
        "batch_size": 8,
        "validate_every": 10,
        "precision": "float32",
        **training,
    }
    (folder / "c.yaml").write_text(
        json.dumps({"model": {**TINY, **(model or {})}, "training": settings})
    )
    return folder / "c.yaml"


def weights_of(run):
    return load_checkpoint(run / "checkpoints").arrays["model"]


def largest_difference(first, second):
    return max(np.abs(a - b).max() for a, b in zip(first, second, strict=True))


def drift(run, other):
    """How far apart two runs end, as a share of the way between the first's last checkpoints."""

    def flat(file):
        with np.load(file) as arrays:
            return np.concatenate(
                [arrays[key].ravel() for key in arrays if key.startswith("model")]
            )

    (before, ours), (_, theirs) = (
        map(flat, sorted(r.glob("checkpoints/*.npz"))) for r in (run, other)
    )
    return np.linalg.norm(ours - theirs) / np.linalg.norm(ours - before)


def log_of(run):
    return list(csv.DictReader((run / "log.csv").read_text().splitlines()))
