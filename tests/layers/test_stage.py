import inspect

import keras
import numpy as np
import pytest

from keras_str import layers
from keras_str.config.stages import KINDS, entries
from keras_str.layers.convolutions import BatchNorm

SMALL = {
    "TPSRectifier": {"points": 8, "output_size": (16, 48)},
    "SmoothGridRectifier": {"order": 2},
    "BiLSTM": {"units": 4, "depth": 1},
    "Transformer": {"units": 8, "depth": 1},
    "CTCDecoder": {"num_characters": 5},
    "AttentionDecoder": {"num_characters": 5, "units": 4, "bidirectional": True, "max_length": 3},
    "Attention2DDecoder": {"num_characters": 5, "units": 4, "temperature": 0.5, "max_length": 3},
    "RCNNEncoder": {"width": 0.05, "iterations": 1},
    "ResNetEncoder": {"width": 0.05, "blocks": (1,) * 4},
    "PointwiseResNetEncoder": {"width": 0.05, "blocks": (1,) * 5},
}


@pytest.mark.parametrize("name", layers.__all__)
def test_each_layer_works_by_itself_in_a_saved_functional_model(name, tmp_path):
    inputs = keras.Input((32, 40, 3))
    model = keras.Model(inputs, getattr(layers, name)(**SMALL.get(name, {"width": 0.1}))(inputs))
    model.save(tmp_path / "m.keras")
    images = np.random.default_rng(0).random((2, 32, 40, 3), np.float32)
    np.testing.assert_array_equal(
        keras.saving.load_model(tmp_path / "m.keras")(images), model(images)
    )
    assert model.output_shape == (None, *model(images).shape[1:])


def test_a_functional_model_gives_a_layers_details():
    inputs = keras.Input((32, 40, 3))
    details = layers.MORNRectifier(width=0.1)(inputs, return_details=True)
    assert keras.Model(inputs, details["grid"])(np.zeros((1, 32, 40, 3))).shape == (1, 32, 40, 2)


@pytest.mark.parametrize("entry", [e for kind in KINDS for e in entries(kind).values() if e.layer])
def test_a_config_entry_and_its_layer_have_the_same_defaults(entry):
    parameters = inspect.signature(getattr(layers, entry.layer).__init__).parameters
    defaults = entry().model_dump(exclude={"name", "localiser"})
    assert defaults == {key: parameters[key].default for key in defaults}


def test_fused_batch_norm_equals_the_stock_one():
    ours, stock = BatchNorm(), keras.layers.BatchNormalization(momentum=0.9, epsilon=1e-5)
    inputs = np.random.default_rng(0).normal(2, 3, (8, 16, 16, 4)).astype(np.float32)
    np.testing.assert_allclose(ours(inputs, training=True), stock(inputs, training=True), atol=1e-4)
    np.testing.assert_allclose(ours.get_weights(), stock.get_weights(), rtol=1e-3)
