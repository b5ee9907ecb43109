import gc
import os
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import settings

from keras_str.cli import main
from keras_str.system.backend import tensorflow
from tests.helpers import ROOT, Result, write_words

# Two test processes share the cores, and the models are too small to gain from more threads.
os.environ.setdefault("TF_NUM_INTRAOP_THREADS", "1")
# Tracing makes millions of objects that live long, so looking for cycles often is wasted.
gc.set_threshold(50_000)
tensorflow().config.threading.set_inter_op_parallelism_threads(1)
tensorflow().random.set_seed(7)

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("KERAS_STR_SHARED", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("needs the research data sets and reference outputs; set KERAS_STR_SHARED")
    return folder


@pytest.fixture(scope="session")
def words(tmp_path_factory):
    """A folder of 32 clean images with gt.txt."""
    return write_words(tmp_path_factory.mktemp("words"))


@pytest.fixture(scope="session")
def addons():
    import numpy as np

    with np.load(ROOT / "tests/vectors/addons.npz") as vectors:
        return dict(vectors)


@pytest.fixture(scope="session")
def reader():
    from keras_str import Reader

    return Reader()


@pytest.fixture(autouse=True)
def _seeded(request):
    """Reseeding TensorFlow drops every compiled graph, so only tests of its random ops do that."""
    import keras

    draws_in_tensorflow = request.path.parent.name in ("layers", "model", "training")
    with nullcontext() if draws_in_tensorflow else mock.patch("tensorflow.random.set_seed"):
        keras.utils.set_random_seed(7)


@pytest.fixture
def unconverted(monkeypatch):
    """For tests of where a SavedModel goes: an empty one stands in for converting and checking."""
    from keras_str.export import exporting

    def write(_, draft, *rest):
        draft.mkdir(exist_ok=True)
        (draft / "saved_model.pb").touch()

    monkeypatch.setitem(exporting.WRITERS, "saved_model", write)
    monkeypatch.setattr(exporting, "WordChecks", checks := mock.Mock())
    return checks.return_value


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""
    import logging

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Result(stop.value.code or 0, *capsys.readouterr())

    yield run
    log = logging.getLogger("keras_str")
    log.handlers, log.propagate = [], True
