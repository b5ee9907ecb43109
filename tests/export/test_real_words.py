from pathlib import Path

import pytest

from benchmarks.exports import FLOAT_EXPORTS, read_with_each, same_as_keras
from keras_str import Reader
from keras_str.config.locating import PRETRAINED
from keras_str.data.datasets import Dataset
from keras_str.evaluation.metrics import summarise
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.evaluation.scoring import score_dataset
from tests.helpers import EXPORTED

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["default", "mobile"])
def test_every_float_export_reads_the_test_files_as_keras_does(name, shared):
    files = [Path(sample.image) for sample in Dataset(shared / "data/test")]
    texts = read_with_each(name, files, FLOAT_EXPORTS, shared / "data/val")
    same = {label: same_as_keras(texts, label) for label in texts if "Keras" not in label}
    assert len(same) == 4 and min(same.values()) >= 0.995, same


@pytest.mark.parametrize("name", EXPORTED)
def test_a_bundled_int8_file_loses_at_most_half_a_point(name, shared):
    assert b'"quantize":"int8"' in (PRETRAINED / f"{name}.tflite").read_bytes()
    words = Dataset(shared / "data/val")
    in_float, in_int8 = (
        summarise(score_dataset(Reader(PRETRAINED / file), words, PROTOCOLS["36"]))["accuracy"]
        for file in (f"{name}.keras", f"{name}.tflite")
    )
    assert in_int8 >= in_float - 0.5
