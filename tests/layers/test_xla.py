"""Keras turns XLA on by itself for a user's own model on a GPU host."""

import keras
import numpy as np
import pytest
import tensorflow as tf
from scipy import stats

from keras_str import layers
from keras_str.layers.xla import stateless_uniform
from tests.helpers import TINY_LOCALISER

IMAGES, COLUMNS, MAP = (3, 32, 48, 1), (3, 8, 6), (3, 2, 4, 6)
RESIZING = {**TINY_LOCALISER, "size": [12, 20]}
ATTENTION = {"num_characters": 3, "max_length": 12, "units": 8, "attention_units": 8}
EVERYTHING = {"location_aware": True, "bidirectional": True, "fractional_pickup": True}
OPTIONS = {
    "TPSRectifier": (IMAGES, {"points": 6, "localiser": RESIZING}),
    "SmoothGridRectifier": (IMAGES, {"localiser": RESIZING}),
    "MORNRectifier": (IMAGES, {"width": 0.1, "skip_rate": 0.3}),
    "PointwiseResNetEncoder": (IMAGES, {"width": 0.1, "blocks": [1] * 5}),
    "BiLSTM": (COLUMNS, {"units": 4, "depth": 1}),
    "Transformer": (COLUMNS, {"units": 8, "depth": 1}),
    "CTCDecoder": (COLUMNS, {"num_characters": 3}),
    "AttentionDecoder": (COLUMNS, ATTENTION | EVERYTHING),
    "Attention2DDecoder": (MAP, ATTENTION | {"coordinate_channels": 2}),
}
LABELS = tf.constant([[1, 2, 3] * 4, [2] + [0] * 11, [0] * 12])


def cases():
    for name in layers.__all__:
        marks = () if name == "AttentionDecoder" else pytest.mark.slow
        yield pytest.param(name, None, marks=marks, id=name)
        if "Attention" in name:
            yield pytest.param(name, LABELS, marks=pytest.mark.slow, id=f"{name}-labels")


def differentiated(layer, xla):
    def run(inputs, labels):
        with tf.GradientTape() as tape:
            tape.watch(inputs)
            outputs = layer(inputs, training=True, **({} if labels is None else {"labels": labels}))
            total = tf.reduce_sum(tf.sin(outputs))
        return outputs, tape.gradient(total, inputs)

    return tf.function(run, jit_compile=xla)


@pytest.mark.parametrize(("name", "labels"), list(cases()))
def test_every_public_layer_compiles_to_the_same_outputs_and_gradients(name, labels):
    shape, options = OPTIONS.get(name, (IMAGES, {"width": 0.1}))
    layer, inputs = getattr(layers, name)(**options), tf.random.normal(shape)
    layer.build(shape)
    for weight in layer.trainable_weights:  # some start at zero, which would hide what feeds them
        weight.assign_add(tf.random.normal(weight.shape, stddev=0.05))
    start, results = [variable.numpy() for variable in layer.variables], []
    for xla in (False, True):
        for variable, value in zip(layer.variables, start, strict=True):
            variable.assign(value)
        results.append(differentiated(layer, xla)(inputs, labels))
    for plain, compiled in zip(*results, strict=True):
        assert np.linalg.norm(compiled - plain) < 2e-3 * np.linalg.norm(plain)


def test_other_labels_give_the_same_program():
    layer, inputs = layers.AttentionDecoder(**ATTENTION), tf.zeros(COLUMNS)
    layer.build(COLUMNS)
    function = differentiated(layer, xla=True)
    long, short = (
        function.experimental_get_compiler_ir(inputs, labels)(stage="hlo_no_metadata")
        for labels in (LABELS, LABELS * tf.one_hot(0, 12, dtype=tf.int32))
    )
    assert long == short


def test_the_draws_are_uniform_and_unrelated():
    seeds = keras.random.SeedGenerator(0)
    draws = np.stack([stateless_uniform((2000,), seeds) for _ in range(2)])
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.01
    related = np.corrcoef([draws[0, 1:], draws[0, :-1], draws[1, 1:]]) - np.eye(3)
    assert np.abs(related).max() < 0.07


def test_lstms_leave_xla_on_where_there_is_a_gpu(monkeypatch):
    monkeypatch.setattr("keras.src.backend.tensorflow.rnn._is_gpu_available", lambda: True)
    layer = layers.BiLSTM(4, 1)
    layer.build(COLUMNS)
    assert all(inner.supports_jit for inner in layer._flatten_layers())
