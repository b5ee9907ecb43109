"""The bundled versions of the five papers' systems."""

import numpy as np
import pytest
from PIL import Image

import keras_str
from benchmarks.papers import row
from keras_str.config import load_config
from keras_str.config.locating import PRETRAINED, bundled_names
from tests.helpers import EXPORTED, PAPERS, ROOT, tiny_model

IMAGES = ROOT / "examples/images"
CROPS = {"arch": "bakery", "smile": "harbour", "tilted": "coffee", "sign": "pharmacy"}
PATHS = [IMAGES / f"{name}.jpg" for name in CROPS]
each_system = pytest.mark.parametrize("name", PAPERS)


def test_each_is_one_small_file():
    assert set(bundled_names()) == {*EXPORTED, *PAPERS}
    assert {path.name for path in PRETRAINED.glob("*-small.*")} == {f"{n}.keras" for n in PAPERS}
    assert max(path.stat().st_size for path in PRETRAINED.glob("*-small.*")) <= 1.3e6


@each_system
def test_it_is_its_presets_model_and_reads_the_example_crops(name):
    model, stages = (
        keras_str.load_model(name),
        {"input", "rectifier", "encoder", "sequence", "decoder"},
    )
    assert model.config.model_dump(include=stages) == load_config(name).model.model_dump(
        include=stages
    )
    assert model.decode(model(model.prepare(PATHS))) == list(CROPS.values())


@pytest.mark.slow
@each_system
def test_the_commands_take_its_name(name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def texts(model, *options):
        result = cli("read", *PATHS, "--model", model, *options)
        assert result.status == 0, result.err
        return [line.split("\t")[1] for line in result.out.splitlines()]

    assert texts(name, "--draw", "stages.png") == list(CROPS.values())
    assert np.asarray(Image.open("stages.png")).std() > 20
    for file in ("saved", "m.tflite", "m.onnx"):
        assert cli("export", name, "--out", file).status == 0
        assert texts(file) == list(CROPS.values())
    data = ("--train", IMAGES, "--val", IMAGES)
    tuned = cli("train", "finetune", "--init", name, *data, "--out", "run", "steps=2")
    assert tuned.status == 0, tuned.err
    assert texts("run") == list(CROPS.values())


@pytest.mark.slow
@each_system
def test_it_reads_four_fifths_of_the_test_words_without_the_prior(name, shared):
    *_, pooled, _ = row(PRETRAINED / f"{name}.keras", shared / "data")
    assert pooled >= 80


@pytest.mark.parametrize(("name", "is_own"), [("rare-small", True), ("default", False)])
def test_a_run_folder_may_take_any_name_but_the_implied_one(name, is_own, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).mkdir()
    tiny_model(charset="xyz").save(tmp_path / name / "best.keras")
    assert (keras_str.load_model(name).config.charset == "xyz") == is_own
    assert keras_str.load_model(f"./{name}").config.charset == "xyz"
