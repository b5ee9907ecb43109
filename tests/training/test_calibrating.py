"""The prior's weight after training."""

import pytest

import keras_str
from keras_str.data.sample import Sample
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.training.validation import Validator
from tests.helpers import draw


@pytest.mark.parametrize("weight", [0.0, 1.5])
def test_a_set_that_says_nothing_about_the_prior_leaves_its_weight(tmp_path, weight):
    model = keras_str.load_model("mobile")
    calibration = model.config.calibration.model_copy(update={"prior_weight": weight})
    model.config = model.config.model_copy(update={"calibration": calibration})
    model.save(path := tmp_path / "model.keras")
    easy = [Sample(word, draw(word), word) for word in ("Market", "Garden")]
    Validator(model, easy, PROTOCOLS["36"]).calibrate(path)
    fitted = keras_str.load_model(path).config.calibration
    assert fitted.prior_weight == weight and fitted.word != calibration.word
