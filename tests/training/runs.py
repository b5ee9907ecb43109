"""Tiny runs, and what they leave behind."""

import csv
import json
import os
import socket
import subprocess
import sys

import numpy as np

from keras_str.training.checkpoints import load_checkpoint
from tests.helpers import ROOT, TINY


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


def launch(config, run, program=(ROOT / "train.py",), **environment):
    command = [sys.executable, *program, config, "--out", run]
    return subprocess.Popen(
        command,
        cwd=ROOT,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def launch_cluster(config, run, *program):
    addresses = []
    for _ in range(2):
        with socket.create_server(("127.0.0.1", 0)) as free:
            addresses.append(f"127.0.0.1:{free.getsockname()[1]}")
    tasks = (
        {"cluster": {"worker": addresses}, "task": {"type": "worker", "index": i}} for i in range(2)
    )
    return [launch(config, run, *program, TF_CONFIG=json.dumps(task)) for task in tasks]
