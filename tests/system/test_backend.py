import json
import os

import pytest

from tests.helpers import python

READ = (
    "import keras_str; print(keras_str.Reader(keras_str.load_model('mobile'))"
    ".read('examples/images/arch.jpg').text)"
)
EVERY_STAGE = """
from tests.export.models import MODELS
from tests.helpers import tiny_model
print([tiny_model(**changes).count_params() for changes in MODELS.values()])
"""


def with_keras_json(folder, **settings):
    (folder / "keras.json").write_text(json.dumps(settings))
    inherited = {key: value for key, value in os.environ.items() if key != "KERAS_BACKEND"}
    return {**inherited, "KERAS_HOME": str(folder)}


@pytest.mark.slow
def test_channels_first_in_keras_json_changes_no_stage(tmp_path, capsys):
    environment = with_keras_json(tmp_path, image_data_format="channels_first")
    done = python("-c", f"{READ}\n{EVERY_STAGE}", env=environment)
    exec(EVERY_STAGE, {})
    assert done.out == f"BAKERY\n{capsys.readouterr().out}", done.err


@pytest.mark.parametrize("where", ["variable", "file"])
def test_another_keras_backend_is_named(where, tmp_path):
    environment = with_keras_json(tmp_path, backend="jax" if where == "file" else "tensorflow")
    done = python(
        "-c", READ, env=environment | ({} if where == "file" else {"KERAS_BACKEND": "jax"})
    )
    assert "Keras is set to run on jax" in done.err and "KERAS_BACKEND=tensorflow" in done.err


@pytest.mark.parametrize(
    ("is_command", "cores", "own", "expected"),
    [(True, 2, None, "1"), (True, 8, None, "None"), (True, 2, "2", "2"), (False, 2, None, "None")],
)
def test_only_the_command_on_few_cores_chooses_its_threads(is_command, cores, own, expected):
    program = f"""
import contextlib, os
from keras_str.system import backend, native_logs
backend.available_cores = lambda: {cores}
with native_logs.as_owner() if {is_command} else contextlib.nullcontext():
    backend.prefer_quick_training()
print(os.environ.get("TF_NUM_INTRAOP_THREADS"))
"""
    environment = {**os.environ, "TF_NUM_INTRAOP_THREADS": own}
    done = python("-c", program, env={k: v for k, v in environment.items() if v})
    assert done.out.strip() == expected, done.err


def test_reading_one_crop_with_onednn_keeps_clear_of_its_reference_code():
    program = """
import keras_str
reader = keras_str.Reader(keras_str.load_model("default"))
print(reader.read("examples/images/price.jpg").text, reader.read("examples/images/arch.jpg").text)
print("searched", reader.read("examples/images/arch.jpg", beam=3).text)
"""
    environment = {**os.environ, "TF_ENABLE_ONEDNN_OPTS": "1", "ONEDNN_VERBOSE": "1"}
    done = python("-c", program, env=environment)
    assert "$4.99 BAKERY" in done.out and "searched BAKERY" in done.out, done.err
    if ",convolution," not in done.out:
        pytest.skip("this build of TensorFlow has no oneDNN")
    assert ",convolution,ref" not in done.out
