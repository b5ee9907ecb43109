import shutil
from pathlib import Path

import numpy as np
import pytest

import keras_str
from keras_str.data.records import Records
from keras_str.training.run import train
from tests.training.runs import largest_difference, weights_of

VERSIONS = sorted(Path(__file__).parent.glob("v*"))
MODELS = [
    p
    for folder in VERSIONS
    for p in sorted(folder.iterdir())
    if p.stem not in ("words", "expected")
]


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_stored_models_give_the_logits_that_they_gave(path):
    with np.load(path.with_name("expected.npz")) as expected:
        logits = keras_str.Reader(path).words.runtime.run(expected["pixels"])["logits"]
        np.testing.assert_allclose(logits, expected[path.stem], rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)
def test_a_stored_run_resumes_on_its_stored_data(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "copy"))
    assert all(len(sample.boxes) == len(sample.label) > 0 for sample in Records("words"))
    Path("run/checkpoints/step-000000004.npz").unlink()
    assert train("run/config.yaml", "run").step == 4
    assert largest_difference(weights_of(Path("run")), weights_of(folder / "run")) < 1e-2
