import keras
import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

import keras_str
from keras_str.layers.decoders.ctc_loss import ctc_loss
from keras_str.layers.decoders.partial_labels import merged_logits
from keras_str.training.muon import Muon
from tests.helpers import TINY_LINES, draw, tiny_model, write_words

LINES = ["exit", "24", "the park road is open", "1111 0000 1111 2222", "north gate 7 to main hall"]


@pytest.mark.slow
def test_stock_fit_teaches_both_looks_with_no_settings(tmp_path):
    model = tiny_model(**TINY_LINES)
    data = keras_str.load_dataset(write_words(tmp_path, LINES), model).cache()
    model.compile(Muon(keras.optimizers.schedules.CosineDecay(8e-3, 300), global_clipnorm=20))
    model.fit(data.repeat(300), verbose=0, shuffle=False)
    ((_, targets),) = data
    assert model.decode(model.read_lines(targets["line_pixels"])) == LINES
    assert model.decode(model(model.prepare(map(draw, LINES[:2])))) == LINES[:2]


def test_a_frame_depends_only_on_its_surroundings():
    model = tiny_model(**TINY_LINES, input={"height": 16, "width": 64, "normalise": "symmetric"})
    line = np.random.default_rng(0).integers(0, 256, (1, 16, 640, 1), np.uint8)
    whole, start = (model.read_lines(x)["logits"].numpy() for x in (line, line[:, :, :320]))
    np.testing.assert_allclose(whole[:, :48], start[:, :48], atol=1e-4)
    assert whole.shape[1] == 160 and not np.allclose(whole[:, 70:80], start[:, 70:], atol=1e-4)


def test_stages_that_cannot_read_lines_drop_the_look_with_a_warning(caplog):
    assert tiny_model(sequence="bilstm", line={}).config.line is None
    assert "gets no line look" in caplog.text


def test_a_line_of_the_wrong_size_is_explained():
    with pytest.raises(ValueError, match="a multiple of 32"):
        tiny_model(**TINY_LINES).read_lines(np.zeros((1, 16, 50, 1)))


@given(st.integers(0, 10_000))
def test_classes_that_a_label_writes_alike_share_their_probability(seed):
    rng = np.random.default_rng(seed)
    logits, stands_for = rng.normal(0, 2, (2, 3, 5)).astype(np.float32), rng.integers(0, 5, (2, 5))
    merged = softmax(merged_logits(tf.constant(logits), tf.constant(stands_for, tf.int32)), axis=-1)
    np.testing.assert_allclose(merged, softmax(logits, axis=-1) @ np.eye(5)[stands_for], atol=1e-5)


def test_reading_what_a_label_leaves_out_costs_nothing():
    """The classes are a, A and the space; the label is "AA" from a set without case or spaces."""
    label, logits = tf.constant([[2, 2]]), tf.constant(30 * np.eye(4)[None, [1, 3, 2]], tf.float32)
    partial = ctc_loss(label, logits, tf.constant([[0.0, 0, 0, 1]]), tf.constant([[0, 2, 2, 3]]))
    assert partial[0] < 1e-4 and ctc_loss(label, logits)[0] > 20
