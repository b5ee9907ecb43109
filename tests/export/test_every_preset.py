"""`export_model` compares each export with its source, and raises if they differ."""

import runpy
import shutil

import pytest

import keras_str
from keras_str.config import load_config
from keras_str.config.presets import FOUR_STAGE, preset_names
from tests.export.models import stirred

pytestmark = pytest.mark.slow
BY_MODEL = {load_config(name).model: name for name in preset_names()}


def assert_exports(model, folder):
    for file in ("m.tflite", "m.onnx", "saved"):
        path = keras_str.export_model(model, folder / "out" / file)
        assert keras_str.Reader(path).config == model.config
        shutil.rmtree(folder / "out")  # together they would fill a disk


@pytest.mark.parametrize("name", [name for name in BY_MODEL.values() if name not in FOUR_STAGE])
def test_a_preset_exports_to_every_format(name, tmp_path):
    assert_exports(stirred(keras_str.build_model(name)), tmp_path)


@pytest.mark.parametrize("name", FOUR_STAGE)
def test_an_imported_checkpoint_exports_to_every_format(name, shared, tmp_path):
    state_dict = runpy.run_path(shared / "reference/weights.py")["state_dict"]
    assert_exports(keras_str.import_clova(state_dict(name)), tmp_path)
