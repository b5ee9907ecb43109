import keras
import numpy as np
import pytest
import tensorflow as tf

from keras_str.layers import MORNRectifier, SmoothGridRectifier, TPSRectifier
from keras_str.layers.rectifiers.morn import offset_grid
from keras_str.layers.rectifiers.sampler import identity_grid, sample_bilinear

RECTIFIERS = {
    "tps": lambda **kw: TPSRectifier(**kw),
    "tps-tanh": lambda **kw: TPSRectifier(tanh=True, gain=1, **kw),
    "smooth-grid": lambda **kw: SmoothGridRectifier(**kw),
    "morn": lambda **kw: MORNRectifier(0.25, **kw),
    "morn-v2": lambda **kw: MORNRectifier(
        0.25, vertical_only=True, pool_signs_apart=True, reading_passes=2, **kw
    ),
}
SMOOTH = tf.image.resize(np.random.default_rng(0).random((2, 3, 6, 1), np.float32), (32, 100))


@pytest.mark.parametrize("name", RECTIFIERS)
def test_starts_as_the_identity_and_passes_gradients(name):
    layer = RECTIFIERS[name]()
    details = layer(SMOOTH, return_details=True)
    assert np.abs(details["grid"] - identity_grid(32, 100)).max() < (
        0.016 if "tanh" in name else 2e-3
    )
    assert np.abs(details["output"] - SMOOTH).max() < (0.1 if "tanh" in name else 0.01)
    # A zero-initialised head shields the layers below it for one step.
    for _ in range(2):
        with tf.GradientTape() as tape:
            tape.watch(SMOOTH)
            loss = tf.reduce_sum(layer(SMOOTH, training=True) ** 2)
        to_image, *gradients = tape.gradient(loss, [SMOOTH, *layer.trainable_weights])
        keras.optimizers.Adam(1e-4).apply(gradients, layer.trainable_weights)
    assert all(np.isfinite(g).all() and np.any(g) for g in (to_image, *gradients))


@pytest.mark.parametrize("name", RECTIFIERS)
def test_coordinates_stay_float32_in_mixed_precision(name):
    layer = RECTIFIERS[name](dtype="mixed_bfloat16")
    assert layer(SMOOTH, return_details=True)["grid"].dtype == tf.float32


def test_spline_agrees_with_addons(addons):
    layer = TPSRectifier(10, output_size=(6, 14), gain=1)
    layer.build(SMOOTH.shape)
    layer.head.bias.assign(addons["spline2_points"].ravel())
    grid = layer(SMOOTH[:1], return_details=True)["grid"]
    np.testing.assert_allclose(2 * grid - 1, addons["spline2_grid"], atol=1e-5)


def test_spline_on_three_rows_agrees_with_addons(addons):
    layer = SmoothGridRectifier(3, 4, output_size=(6, 14))
    layer.build(SMOOTH.shape)
    grid = layer.spline @ addons["spline3_points"][0]
    np.testing.assert_allclose(grid.reshape(1, 6, 14, 2), addons["spline3_grid"], atol=1e-5)


def test_sampler_agrees_with_addons_inside_and_outside_the_image(addons):
    grid = (addons["sampler_pixels"][:, None] + 0.5) / np.array([9, 5], np.float32)
    values = sample_bilinear(tf.constant(addons["sampler_images"]), tf.constant(grid))
    np.testing.assert_allclose(values[:, 0], addons["sampler_values"], atol=1e-5)


@pytest.mark.parametrize("shape", [(1, 2, 2, 1), (3, 2, 5, 2), (2, 7, 3, 3), (3, 20, 31, 2)])
def test_sampler_weighs_every_pixel_by_its_distance(shape):
    rng = np.random.default_rng(0)
    images = rng.normal(size=shape).astype(np.float32)
    grid = rng.uniform(-0.3, 1.3, (shape[0], 4, 9, 2)).astype(np.float32)
    across, down = (
        np.maximum(1 - abs((grid[..., axis, None] * n - 0.5).clip(0, n - 1) - np.arange(n)), 0)
        for axis, n in enumerate((shape[2], shape[1]))
    )
    expected = np.einsum("brcy,brcx,byxd->brcd", down, across, images)
    np.testing.assert_allclose(sample_bilinear(tf.constant(images), grid), expected, atol=1e-5)


def test_sampler_passes_a_nan_on_and_does_not_fail():
    grid = np.full((2, 1, 2, 2), 0.5, np.float32)
    grid[1, 0, 0] = np.nan
    values = sample_bilinear(tf.ones((2, 4, 4, 1)), grid)
    assert np.isnan(values).ravel().tolist() == [False, False, True, False]


def test_morn_warp_agrees_with_addons(addons):
    grid = offset_grid(tf.constant(addons["warp_offsets"]), 16, 24)
    np.testing.assert_allclose(
        sample_bilinear(tf.constant(addons["warp_images"]), grid), addons["warp_output"], atol=2e-5
    )


def test_smooth_grid_rows_lie_on_one_polynomial():
    values = np.random.default_rng(0).normal(size=(1, 2 * 4 + 2 + 3)).astype(np.float32)
    points = SmoothGridRectifier(2, 4, 3).to_points(tf.constant(values))[0].numpy()
    x, heights, coefficients = np.split(values[0], [8, 10])
    y = np.polynomial.polynomial.polyval(x, [0, *coefficients]) + np.repeat(heights, 4)
    np.testing.assert_allclose(points, np.stack([x, y], 1), atol=1e-5)


@pytest.mark.parametrize(
    ("pooling", "stride", "size"),
    [
        ("none", 1, (4, 12)),
        ("average", 2, (2, 6)),
        ("average", 1, (3, 11)),
        ("max", 2, (2, 6)),
        ("max", 1, (3, 11)),
    ],
)
def test_morn_pooling_options(pooling, stride, size):
    assert MORNRectifier(0.1, pooling, stride)(SMOOTH, return_details=True)["offsets"].shape == (
        2,
        *size,
        2,
    )


def test_morn_v2_is_vertical_skips_half_in_training_and_reads_twice():
    layer = RECTIFIERS["morn-v2"](skip_rate=0.5)
    layer.build(SMOOTH.shape)
    head = layer.network.get_layer("offsets")
    head.set_weights([np.zeros(head.kernel.shape), np.array([-0.2])])
    np.testing.assert_allclose(
        layer(SMOOTH, return_details=True)["offsets"][0, 0, 0], [0, 2 * np.tanh(-0.2)], atol=1e-6
    )
    moved = [
        np.any(layer(SMOOTH, training=True, return_details=True)["offsets"]) for _ in range(40)
    ]
    assert 10 < sum(moved) < 30


def test_outline_loss_is_zero_on_the_outline_and_without_one():
    layer = TPSRectifier(6, outline_weight=2)
    xs, ys = np.linspace(0.03, 1.03, 16) / 1.06, np.array([0.14, 1.14]) / 1.28
    exact = np.stack(np.meshgrid(xs, ys), -1).astype(np.float32)
    targets = {
        "outline": np.stack([exact, exact + 0.1, exact + 0.1]),
        "has_outline": np.array([1, 1, 0], np.float32),
    }
    details = layer(tf.zeros((3, 32, 100, 1)), return_details=True)
    np.testing.assert_allclose(
        layer.sample_losses(details, targets, 0)["outline"], [0, 2 * 0.2, 0], atol=1e-5
    )
