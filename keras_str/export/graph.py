"""The copy of a model that is exported."""

import keras
import tensorflow as tf

from keras_str.layers.rectifiers.spline import SplineRectifier
from keras_str.layers.stage import inner_layers
from keras_str.model.network import Network
from keras_str.model.saving import float32_copy


def portable_copy(
    model: Network, unroll_lstm: bool = False, unroll_decoder: bool = False, for_gpus: bool = False
) -> Network:
    """A float32 copy whose LSTMs use no cuDNN op, whichever devices are visible."""
    copy = float32_copy(model)
    for layer in inner_layers(copy):
        if isinstance(layer, keras.layers.LSTM):
            layer.use_cudnn, layer.unroll = False, unroll_lstm
        if isinstance(layer, SplineRectifier):
            layer.plain_product = not for_gpus
    copy.decoder.unroll = unroll_decoder
    return copy


def holding_weights(*models: Network) -> tf.Module:
    """An object that tracks the variables and nothing else of Keras."""
    module = tf.Module()
    module.weights = [variable.value for model in models for variable in model.weights]
    return module
