from itertools import groupby, product

import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given, settings
from hypothesis import strategies as st

from keras_str.layers.decoders.ctc_loss import ctc_loss

traced_loss = tf.function(ctc_loss)


@given(st.lists(st.integers(1, 2), max_size=4), st.integers(0, 99))
def test_it_sums_over_every_alignment(label, seed):
    logits = np.random.default_rng(seed).normal(size=(4, 3)).astype(np.float32)
    chances = tf.nn.softmax(logits).numpy()
    paths = [p for p in product(range(3), repeat=4) if [c for c, _ in groupby(p) if c] == label]
    expected = -np.log(sum(chances[range(4), path].prod() for path in paths)) if paths else 0
    padded = tf.constant([label + [0] * (4 - len(label))])
    assert float(traced_loss(padded, logits[None])[0]) == pytest.approx(expected, abs=1e-4)


@given(st.lists(st.integers(1, 2), max_size=3), st.integers(0, 99))
def test_an_unwritten_class_counts_as_a_blank(label, seed):
    logits = np.random.default_rng(seed).normal(size=(5, 4)).astype(np.float32)
    chances = tf.nn.softmax(logits).numpy()
    paths = product(range(4), repeat=5)
    fitting = [p for p in paths if [c for c, _ in groupby(p) if c in (1, 2)] == label]
    expected = -np.log(sum(chances[range(5), path].prod() for path in fitting))
    padded, unwritten = tf.constant([label + [0] * (3 - len(label))]), tf.one_hot([3], 4)
    found = traced_loss(padded, logits[None], unwritten)
    assert float(found[0]) == pytest.approx(expected, abs=1e-4)


def with_gradient(loss, labels, logits):
    with tf.GradientTape() as tape:
        tape.watch(logits)
        losses = loss(labels, logits)
        total = tf.reduce_sum(losses * tf.range(1.0, 1 + len(labels)) / len(labels))
    return losses, tape.gradient(total, logits)


def kernel_loss(labels, logits):
    """TensorFlow's kernel wants time first and the blank last."""
    sparse = tf.sparse.from_dense(labels)
    return tf.compat.v1.nn.ctc_loss(
        sparse.with_values(sparse.values - 1),
        tf.transpose(tf.roll(logits, -1, axis=2), (1, 0, 2)),
        tf.fill(logits.shape[:1], logits.shape[1]),
        ignore_longer_outputs_than_inputs=True,
    )


DIFFERENTIATED = {xla: tf.function(with_gradient, jit_compile=xla) for xla in (False, True)}


@pytest.mark.parametrize("xla", [False, True])
@settings(max_examples=15)
@given(seed=st.integers(0, 999), classes=st.integers(2, 30), sharpness=st.sampled_from([1, 8]))
def test_value_and_gradient_are_those_of_tensorflows_kernel(xla, seed, classes, sharpness):
    rng, frames = np.random.default_rng(seed), 120
    lengths = [1, frames // 2, frames + 1, *rng.integers(1, frames // 2, 3)]
    labels = rng.integers(1, classes, (6, frames + 1), np.int32)
    labels = tf.constant(labels * (np.arange(frames + 1) < np.c_[lengths]))
    logits = tf.constant(rng.normal(0, sharpness, (6, frames, 30)), tf.float32)
    losses, gradient = DIFFERENTIATED[xla](ctc_loss, labels, logits)
    expected_losses, expected_gradient = with_gradient(kernel_loss, labels, logits)
    np.testing.assert_allclose(losses, expected_losses, rtol=1e-5)
    np.testing.assert_allclose(gradient, expected_gradient, atol=2e-3)


@pytest.mark.parametrize("xla", [False, True])
def test_an_empty_label_teaches_blanks_and_one_that_cannot_fit_teaches_nothing(xla):
    logits, labels = tf.random.normal((2, 4, 3)), tf.constant([[0, 0, 0], [1, 1, 1]])
    losses, gradient = DIFFERENTIATED[xla](ctc_loss, labels, logits)
    chances = tf.nn.softmax(logits[0]).numpy()
    np.testing.assert_allclose(losses, [-np.log(chances[:, 0]).sum(), 0], rtol=1e-5)
    np.testing.assert_allclose(gradient, [(chances - [1, 0, 0]) / 2, np.zeros((4, 3))], atol=1e-6)
