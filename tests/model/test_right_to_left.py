"""A tiny model learns a few Hebrew labels by heart, and every way of reading gives them back."""

import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given
from hypothesis import strategies as st

import keras_str
from keras_str.config import ModelConfig
from keras_str.config.metadata import Metadata
from keras_str.export.checks.words import read_by_itself
from keras_str.reading.prior.word_prior import WordPrior
from tests.helpers import TINY, draw, encoded, steps_to_learn, tiny_model

CHARSET = "אבגד123 ()."
# Latin letters stand in for the Hebrew ones, drawn where those would stand.
SEEN = {"אבג": "CBA", "אב 12": "12 BA", "3.1 דג": "CD 3.1", "(אד)": "(DA)", "123": "123"}


@pytest.fixture(scope="module")
def hebrew():
    model = tiny_model(charset=CHARSET)
    steps_to_learn(model, model.prepare(map(draw, SEEN.values())), list(SEEN), 400)
    return model


@given(st.lists(st.text(CHARSET, max_size=7), min_size=1, max_size=3))
def test_mixed_labels_go_through_encoding_and_back(hebrew, labels):
    labels = ["".join(c for c, d in zip(t, f"_{t}", strict=False) if c != d) for t in labels]
    assert hebrew.decode({"tokens": hebrew.encode(labels)}) == labels


def test_the_pipeline_gives_the_targets_that_encode_gives(hebrew, tmp_path):
    for index, seen in enumerate(SEEN.values()):
        draw(seen).save(tmp_path / f"{index}.png")
    (tmp_path / "gt.txt").write_text(
        "".join(f"{i}.png\t{t}\n" for i, t in enumerate(SEEN)), "utf-8"
    )
    ((_, targets),) = keras_str.load_dataset(tmp_path, hebrew)
    np.testing.assert_array_equal(targets["label"], hebrew.encode(SEEN))
    assert hebrew.charset.decode(targets["label"][1].numpy()) == "12 בא"


def test_results_lexicons_and_patterns_are_in_typed_order(hebrew):
    reader, image = keras_str.Reader(hebrew), draw("12 BA")
    assert [reader.read(draw(seen)).text for seen in SEEN.values()] == list(SEEN)
    searches = ({"lexicon": ["בא 12", "אב 21", "אב 12"]}, {"pattern": r"א[א-ת] 1\d", "beam": 3})
    for options in ({}, {"allow": "אב12 "}, *searches):
        reading = reader.read(image, **options)
        assert reading.text == "".join(c.text for c in reading.characters) == "אב 12"
        assert reading.confidence > 0.9 * reader.read(image).confidence
        assert np.argsort([c.x for c in reading.characters]).tolist() == [3, 4, 2, 1, 0]
    assert reader.read(image, pattern="ג[א-ת] 31").text[::2] == "ג 1"
    assert reader.read(draw("(DA)"), pattern=r"\(א.\)", beam=2).text == "(אד)"


@pytest.mark.slow
def test_exports_and_the_server_answer_in_typed_order(hebrew, tmp_path):
    served, lite = (keras_str.export_model(hebrew, tmp_path / name) for name in ("s", "m.tflite"))
    images = [encoded(draw(seen), "PNG") for seen in SEEN.values()]
    model = tf.saved_model.load(served)
    texts = model.signatures["serving_default"](images=tf.constant(images))["text"].numpy()
    assert [text.decode() for text in texts] == list(SEEN)
    assert [reading.text for reading in keras_str.Reader(lite).read_batch(images)] == list(SEEN)
    for path in (lite, keras_str.export_model(hebrew, tmp_path / "m.onnx")):
        runtime = keras_str.Reader(path).runtime
        assert [read_by_itself(runtime, draw(seen)).text for seen in SEEN.values()] == list(SEEN)
    assert b'"order":"visual"' in lite.read_bytes()


def test_a_model_of_format_1_keeps_the_order_that_it_learnt():
    stored = {**TINY, "charset": CHARSET}
    old = keras_str.Recognizer.from_config({"format_version": 1, "config": stored, "name": "old"})
    assert old.decode({"tokens": [[1, 2]]}) == ["אב"]
    assert not Metadata.parse({"format_version": 1, "model": stored}, "").model.reorders
    assert Metadata.parse({"format_version": 1, "model": TINY}, "").model.order == "visual"


def test_the_prior_knows_a_models_languages_in_the_decoders_order():
    hebrew = WordPrior(1.0, (), ModelConfig(charset="שלוםס", languages=("he",)))
    real, other = hebrew.factors(["םולש", "סולש"])
    assert real > 5 * other
    real, other = WordPrior(1.0, (), ModelConfig(languages=("hi",))).factors(["नहीं।", "नहीॅ।"])
    assert real > 5 * other
