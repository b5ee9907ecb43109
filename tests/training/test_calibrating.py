"""The confidence and the prior's weight after training."""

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


def test_the_confidence_answers_for_case_where_the_labels_show_it(tmp_path):
    words = ["Market", "Garden", "Bakery", "Harbour", "Theatre", "Bridge"] * 8
    model = keras_str.load_model("mobile")
    model.save(path := tmp_path / "model.keras")

    def confidence(first_folder, second_folder):
        """Half of the labels are in capitals, which their images are not."""
        samples = [Sample(f"{first_folder}/{word}", draw(word), word) for word in words]
        samples += [Sample(f"{second_folder}/{word}", draw(word), word.upper()) for word in words]
        Validator(model, samples, PROTOCOLS["36"]).calibrate(path)
        return keras_str.Reader(path).read(draw("Market"), prior=False).confidence

    assert confidence("cased", "cased") == pytest.approx(0.5, abs=0.1)
    assert confidence("cased", "capitals") > 0.9
