import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given, settings
from hypothesis import strategies as st

from keras_str.config.training import TrainingConfig
from keras_str.data.augment.strong import augment_strongly, blurred
from keras_str.training.devices import Devices
from keras_str.training.sources import RunData
from tests.helpers import TINY_LINES, tiny_model


def noise(*shape):
    return np.random.default_rng(0).integers(0, 256, shape, np.uint8)


def augmented(images, aspect, chances, seed=0):
    images, rng = images.copy(), np.random.default_rng(seed % 2**64)
    augment_strongly(images, np.full(len(images), aspect), np.float32(chances), rng)
    return images


def test_a_blur_has_its_own_spread_along_each_side():
    dot = np.zeros((48, 128, 1), np.float32)
    dot[24, 64] = 1
    found = blurred(dot, 2.0 / 48, 3.5 / 128)[..., 0]
    for axis, spread in ((1, 2.0), (0, 3.5)):
        mass = found.sum(axis=axis)
        assert mass @ (np.arange(len(mass)) - len(mass) // 2) ** 2 == pytest.approx(spread**2, 0.01)


def test_a_very_long_line_is_blurred_without_darkening_its_edges():
    line = np.full((4, 200_000, 1), 200, np.float32)  # its width squared would not fit in memory
    np.testing.assert_allclose(blurred(line, 0.5, 1e-5), 200, 1e-5)


@settings(max_examples=20)
@given(st.integers(-(2**63), 2**63 - 1), st.floats(0.05, 40), st.sampled_from([1, 3]))
def test_only_the_chosen_change_and_a_seed_repeats(seed, aspect, channels):
    images, chances = noise(32, 16, 24, channels), [0, 1] * 16
    found = augmented(images, aspect, chances, seed)
    np.testing.assert_array_equal(found[::2], images[::2])
    assert np.any(found[1::2] != images[1::2])
    np.testing.assert_array_equal(found, augmented(images, aspect, chances, seed))


@pytest.mark.parametrize("aspect", [0.2, 1, 6])
def test_a_stroke_stays_in_sight_whatever_the_crops_shape(aspect):
    images = np.full((200, 48, 128, 1), 200, np.uint8)
    images[:, :, 60:68] = 40
    columns = augmented(images, aspect, [1] * 200).mean(axis=(1, 3))
    contrast = np.median(columns, axis=1) - columns[:, 63]
    assert np.quantile(contrast, 0.05) > 40


def test_a_strong_set_differs_in_its_pixels_alone(words, tmp_path):
    model = tiny_model(**TINY_LINES)

    def first_batch(augment):
        config = TrainingConfig(train=[{"path": str(words), "augment": augment}], val=str(words))
        data = RunData(config, tmp_path)
        data.check(model)
        return next(iter(data.stream(model, 0, 0, Devices(tf.distribute.get_strategy()))))

    (usual, wanted), (strong, targets) = first_batch(True), first_batch("strong")
    assert 0.3 < np.any(usual != strong, axis=(1, 2, 3)).mean() < 0.8
    assert np.any(wanted.pop("line_pixels") != targets.pop("line_pixels"))
    for key in wanted:
        np.testing.assert_array_equal(targets[key], wanted[key])
