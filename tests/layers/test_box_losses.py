import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.stats import entropy, multivariate_normal

from keras_str.layers.decoders import alignment
from keras_str.layers.encoders.vgg_2d import Unpool, box_mask
from tests.helpers import tiny_model


def transport_cost(first, second, places):
    """The cheapest way to move one mass onto the other, as a linear programme."""
    n = len(places)
    sums = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))])
    return linprog(
        np.square(places[:, None] - places).ravel(), A_eq=sums, b_eq=np.concatenate([first, second])
    ).fun


@settings(max_examples=15)
@given(st.integers(2, 3), st.integers(2, 5), st.integers(0, 99))
def test_sliced_wasserstein_agrees_with_a_linear_programme(rows, columns, seed):
    first, second = np.random.default_rng(seed).dirichlet(np.full(rows * columns, 0.5), 2)
    y, x = np.mgrid[:rows, :columns].reshape(2, -1) / max(rows, columns)
    expected = sum(
        transport_cost(first, second, x * np.cos(a) + y * np.sin(a))
        for a in np.radians([0, 90, 45, -45])
    )
    masses = (tf.constant(mass.reshape(1, rows, columns), tf.float32) for mass in (first, second))
    assert float(alignment.sliced_wasserstein(*masses)[0]) == pytest.approx(expected, abs=1e-5)


def test_the_other_distances_follow_their_formulas():
    attention, target = np.array([[[0.1, 0.2], [0.3, 0.4]], [[0.5, 0.5], [0, 0]]], np.float32)
    assert float(alignment.l1(attention, target)) == pytest.approx(1.4 / 4)
    assert float(alignment.l2(attention, target)) == pytest.approx(0.5 / 8)
    assert float(alignment.kl(attention, target)) == pytest.approx(
        entropy(target.ravel(), attention.ravel())
    )


def test_the_target_is_a_gaussian_cut_at_the_box():
    boxes = tf.constant([[0.2, 0.25, 0.7, 1.0], [0.51, 0.51, 0.52, 0.52]])
    target, speck = alignment.truncated_gaussians(boxes, 4, 10).numpy()
    cells = np.dstack(np.meshgrid(np.arange(10) + 0.5, np.arange(4) + 0.5))
    expected = np.zeros((4, 10))
    expected[1:, 2:7] = multivariate_normal([4.5, 2.5], np.diag([25 / 4, 9 / 4])).pdf(cells)[
        1:, 2:7
    ]
    np.testing.assert_allclose(target, expected / expected.sum(), atol=1e-6)
    assert speck[2, 5] == 1


def test_unpooling_is_the_gradient_of_max_pooling():
    source, values = tf.random.normal((2, 4, 6, 3)), tf.random.normal((2, 2, 3, 3))
    with tf.GradientTape() as tape:
        tape.watch(source)
        pooled = tf.nn.max_pool2d(source, 2, 2, "VALID")
    np.testing.assert_allclose(Unpool()(values, source), tape.gradient(pooled, source, values))


def test_box_mask():
    boxes = tf.constant([[[0, 0, 0.5, 0.5], [0.25, 0, 0.75, 1], [0, 0, 0, 0]]])
    assert box_mask(boxes, 2, 4)[0].numpy().tolist() == [[1, 1, 1, 0], [0, 1, 1, 0]]


@pytest.mark.parametrize("distance", alignment.DISTANCES)
def test_box_losses_decay_and_ignore_samples_without_boxes(distance):
    model = tiny_model(
        encoder={
            "name": "vgg-2d",
            "width": 0.06,
            "blocks": [1] * 4,
            "detection_weight": 10,
            "half_life": 100,
        },
        decoder={
            "name": "attention-2d",
            "units": 8,
            "attention_units": 8,
            "alignment": distance,
            "alignment_weight": 10,
            "half_life": 50,
        },
    )
    boxes = np.zeros((2, 10, 4), np.float32)
    boxes[0, :2] = [[0.1, 0.1, 0.4, 0.9], [0.5, 0.1, 0.9, 0.9]]
    targets = {
        "label": model.encode(["ab", "cd"]),
        "boxes": boxes,
        "has_boxes": np.array([1, 0], np.float32),
    }
    images = tf.random.uniform((2, 16, 64, 1), 0, 255)
    results = model.run_stages(images, targets["label"], training=True)
    for stage, name, factor in (("encoder", "detection", 0.5), ("decoder", "alignment", 0.25)):
        early, late = (
            model.stages[stage].sample_losses(results[stage], targets, step)[name]
            for step in (0, 100)
        )
        assert early[0] > 0 and early[1] == 0
        assert float(late[0]) == pytest.approx(factor * float(early[0]))
    assert "detection" not in model.run_stages(images)["encoder"]
