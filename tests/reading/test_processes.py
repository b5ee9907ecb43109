import gc
import json
import pickle
import shutil
import weakref
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

import keras_str
from keras_str import Reader
from keras_str.config.locating import PRETRAINED
from tests.helpers import draw, python, tiny_model

READ = ["BAKERY"] * 5


def in_workers(model):
    done = python("-m", "tests.reading.in_workers", model)
    assert done.status == 0, done.err
    return json.loads(done.out)


def test_a_bundled_reader_works_in_every_kind_of_worker():
    assert list(in_workers("default").values()) == [READ] * 4


@pytest.mark.slow
def test_an_onnx_reader_works_in_every_kind_of_worker(tmp_path):
    exported = keras_str.export_model("mobile", tmp_path / "m.onnx")
    assert list(in_workers(exported).values()) == [READ] * 4


@pytest.mark.slow
@pytest.mark.parametrize("format", ["keras", "saved_model"])
def test_tensorflow_is_spawned_and_says_why_it_cannot_be_forked(format, tmp_path):
    model = PRETRAINED / "mobile.keras"
    results = in_workers(model if format == "keras" else keras_str.export_model(model, tmp_path))
    assert results["parent"] == results["spawned"] == READ
    assert "spawn the workers" in results["inherited"] and "spawn the workers" in results["pickled"]


def test_a_pickle_outlives_its_file(tmp_path):
    reader = Reader(shutil.copy(PRETRAINED / "mobile.tflite", tmp_path))
    expected, stored = reader.read(draw("OPEN"), allow="NOPE"), pickle.dumps(reader)
    (tmp_path / "mobile.tflite").unlink()
    again = pickle.loads(pickle.dumps(pickle.loads(stored)))
    assert again.read(draw("OPEN"), allow="NOPE") == expected


def test_a_model_in_memory_travels_with_its_weights():
    reader = Reader(tiny_model())
    assert pickle.loads(pickle.dumps(reader)).read(draw("exit")) == reader.read(draw("exit"))


def test_a_bundled_readers_pickle_holds_no_weights(reader):
    assert len(pickle.dumps(reader)) < 20_000


def test_the_library_never_swaps_a_descriptor(tmp_path):
    with mock.patch("os.dup2") as swap, ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: Reader("mobile"), range(8)))
        keras_str.export_model(tiny_model(), tmp_path / "m.tflite")
    swap.assert_not_called()


def test_a_dropped_reader_frees_its_runtime_without_the_garbage_collector():
    gc.disable()
    try:
        reader = Reader()
        reader.read(draw("OPEN"), lexicon=["open", "oven"])
        runtime = weakref.ref(reader.runtime)
        del reader
        assert runtime() is None
    finally:
        gc.enable()
