"""Precision × clipping × devices × the two ways to train."""

import json

import numpy as np
import pytest

from keras_str.training.checkpoints import load_checkpoint
from tests.helpers import python
from tests.training.overflowing import CLIPPINGS, PRECISIONS
from tests.training.runs import launch, launch_cluster, log_of, write_config

PROGRAM = ("-m", "tests.training.overflowing")
HALVED = 2.0**14


@pytest.mark.slow
@pytest.mark.parametrize("replicas", [1, 2])
def test_stock_fit_skips_an_overflow_on_the_last_replica(replicas):
    done = python(*PROGRAM, "fit", replicas)
    assert list(map(json.loads, done.out.splitlines())) == [
        [p, {"finite": True, "moved": True, "scale": HALVED if p == "mixed_float16" else None}]
        for p in PRECISIONS
        for _ in CLIPPINGS
    ], done.err


def cases():
    for precision in PRECISIONS:
        for clip in (None, 5):
            for devices in ("device", "replicas", "workers"):
                quick = (precision, clip, devices) == ("mixed_float16", None, "replicas")
                yield pytest.param(
                    precision, clip, devices, marks=() if quick else pytest.mark.slow
                )


@pytest.mark.parametrize(("precision", "clip", "devices"), list(cases()))
def test_train_py_skips_an_overflow_on_the_last_replica(precision, clip, devices, words, tmp_path):
    settings = {"steps": 6, "validate_every": 3, "augment": 0, "optimizer": {"clip_norm": clip}}
    replicas = 2 if devices == "replicas" else 1
    config = write_config(tmp_path, words, precision=precision, cpu_devices=replicas, **settings)
    start = launch_cluster if devices == "workers" else lambda *a: [launch(*a)]
    processes = start(config, run := tmp_path / "run", (*PROGRAM, "train"))
    try:
        messages = [process.communicate(timeout=400)[1] for process in processes]
    finally:
        for process in processes:
            process.kill()
    assert not any(process.returncode for process in processes), messages
    assert all(f"{precision}, " in text and "on the CPU" in text for text in messages)
    arrays = load_checkpoint(run / "checkpoints").arrays
    assert all(np.isfinite(array).all() for group in arrays.values() for array in group)
    first, last = (float(row["loss"]) for row in log_of(run))
    assert last < first
    scaled = any(array.shape == () and array == HALVED for array in arrays["optimizer"])
    assert scaled == (precision == "mixed_float16")
