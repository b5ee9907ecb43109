import functools
import os
import re

import keras
import numpy as np
import pytest
import tensorflow as tf

import keras_str
from keras_str.data.pipeline.line_widths import WIDTHS
from keras_str.data.records.shards import write_records
from keras_str.synth.fonts import built_in_font
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from tests.helpers import PAPERS, TINY_ATTENTION, TINY_LINES, WORDS, python, tiny_model, write_words
from tests.photos import TINY_DETECTOR, write_posters
from tests.training.runs import drift, log_of, write_config

SLOW = [pytest.param(name, marks=pytest.mark.slow) for name in ("mobile", "default", *PAPERS)]
DETECTORS = [pytest.param(name, marks=pytest.mark.slow) for name in ("detector", "lines")]
GENTLE = {"name": "adadelta", "learning_rate": 0.002, "epsilon": 1e-4, "decay": "none"}


@pytest.fixture(scope="module")
def rendered(tmp_path_factory):
    """With boxes and outlines, so that every term of the loss counts."""
    samples = map(Renderer([built_in_font()], TextSource(WORDS)).render, range(16))
    return write_records(samples, tmp_path_factory.mktemp("rendered")).folder


@pytest.mark.parametrize("name", ["tiny", *SLOW, *DETECTORS])
def test_stock_fit_gives_the_same_loss_and_weights_compiled_and_plain(name, rendered, tmp_path):
    lines = functools.partial(keras_str.build_detector, **TINY_DETECTOR, lines={})
    build = {"tiny": tiny_model, "detector": keras_str.build_detector, "lines": lines}.get(name)
    model = build() if build else keras_str.build_model(name)
    data = write_posters(tmp_path) if name in ("detector", "lines") else rendered
    batch = next(iter(keras_str.load_dataset(data, model, 4, training=True, seed=0)))
    variables = model.variables
    start, losses, changes = [variable.numpy() for variable in variables], [], []
    for xla in (False, True):
        for variable, value in zip(variables, start, strict=True):
            variable.assign(value)
        before = np.concatenate([weight.numpy().ravel() for weight in model.trainable_weights])
        model.compile(keras.optimizers.SGD(1e-4, global_clipnorm=10), jit_compile=xla)
        assert model.jit_compile == xla
        batches = tf.data.Dataset.from_tensors(batch)
        losses.append(model.fit(batches, epochs=3, verbose=0, shuffle=False).history["loss"])
        after = np.concatenate([weight.numpy().ravel() for weight in model.trainable_weights])
        changes.append(after - before)
    assert losses[1] == pytest.approx(losses[0], rel=1e-4)
    # Noise of 1e-7 in their first weights moves these models' plain steps as far.
    bound = {"trba-small": 0.03, "firbarn-small": 0.04, "moran-small": 0.1}.get(name, 0.01)
    assert np.linalg.norm(changes[1] - changes[0]) < bound * np.linalg.norm(changes[0])


def test_it_is_the_default_where_there_is_a_gpu(monkeypatch):
    model = tiny_model()
    model.compile("adam")
    assert not model.compiles
    monkeypatch.setattr(tf.config, "get_visible_devices", lambda kind: [kind])
    model.compile("adam")
    assert model.compiles


def compilations(config, run, *settings):
    """XLA's own count, from its log."""
    verbose = {
        "TF_CPP_MIN_LOG_LEVEL": "0",
        "KERAS_STR_VERBOSE": "1",
        "TF_CPP_VMODULE": "device_compilation_profiler=1",
    }
    result = python("train.py", config, "--out", run, *settings, env=os.environ | verbose)
    assert result.status == 0, result.err[-3000:]
    return len(re.findall(r"Compiled \S+ \d+ times", result.err))


@pytest.mark.slow
def test_a_run_compiles_once_for_each_width_of_lines(tmp_path):
    rng = np.random.default_rng(0)
    labels = ["".join(rng.choice(list("abc123"), rng.integers(1, 30))) for _ in range(200)]
    model = {**TINY_LINES, "max_length": 12, "decoder": {**TINY_ATTENTION, "ctc_weight": 0.5}}
    config = write_config(tmp_path, write_words(tmp_path / "set", labels), model, jit_compile=True)
    count = compilations(config, tmp_path / "run", "steps=150", "validate_every=50")
    assert count == WIDTHS.index(256) + 1  # the longest label is about that wide


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "mixed_float16"])
def test_two_replicas_compile_and_reach_the_plain_weights(precision, rendered, tmp_path):
    model = {"decoder": {**TINY_ATTENTION, "ctc_weight": 0.5}}
    settings = {"cpu_devices": 2, "optimizer": GENTLE, "precision": precision}
    config, runs = write_config(tmp_path, rendered, model, **settings), []
    for xla, expected in (("false", 0), ("true", 2)):
        runs.append(tmp_path / xla)
        assert compilations(config, runs[-1], f"jit_compile={xla}") == expected
    assert drift(*runs) < (0.02 if precision == "float32" else 0.2)
    plain, compiled = ([float(row["loss"]) for row in log_of(run)] for run in runs)
    assert compiled == pytest.approx(plain, rel=1e-2)
