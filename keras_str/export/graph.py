"""The function that every format exports: pixels in, the greedy reading out."""

import keras
import tensorflow as tf

from keras_str.model.recognizer import Recognizer
from keras_str.model.saving import float32_copy


def portable_copy(
    model: Recognizer, unroll_sequence: bool = False, unroll_decoder: bool = False
) -> Recognizer:
    """A float32 copy whose LSTMs use no cuDNN op, whichever devices are visible."""
    copy = float32_copy(model)
    for layer in copy._flatten_layers():
        if isinstance(layer, keras.layers.LSTM):
            layer.use_cudnn, layer.unroll = False, unroll_sequence
    copy.decoder.unroll = unroll_decoder
    return copy


def pixel_function(
    model: Recognizer, batch_size: int | None
) -> tf.types.experimental.PolymorphicFunction:
    spec = tf.TensorSpec((batch_size, *model.config.input.shape), tf.uint8, name="pixels")
    return tf.function(
        lambda pixels: model(pixels), input_signature=[spec], jit_compile=False, autograph=False
    )


def holding_weights(model: Recognizer) -> tf.Module:
    """An object that tracks the variables and nothing else of Keras."""
    module = tf.Module()
    module.weights = [variable.value for variable in model.weights]
    return module
