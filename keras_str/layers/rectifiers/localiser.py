"""The small network that regresses a few numbers from a whole image."""

import keras
import tensorflow as tf
from keras import layers

from keras_str.config.stages import LocaliserConfig
from keras_str.layers.convolutions import CHANNELS_LAST, conv_unit, max_pool
from keras_str.layers.xla import resize_bilinear


class Resizing(layers.Resizing):
    """Keras's layer, with a gradient under XLA."""

    def call(self, images: tf.Tensor) -> tf.Tensor:
        return resize_bilinear(images, (self.height, self.width))


def make_localiser(config: LocaliserConfig, image_shape: tuple[int, ...]) -> keras.Model:
    """`(batch, *image_shape)` to `(batch, features)`: halving convolutions, then dense layers."""
    x = images = keras.Input(image_shape)
    if config.size:
        x = Resizing(*config.size, dtype="float32", **CHANNELS_LAST)(x)
    pools = config.downsampling == "pool"
    for index, filters in enumerate(config.filters):
        x = conv_unit(
            x, filters, f"conv{index}", batch_norm=config.batch_norm, strides=1 if pools else 2
        )
        averaged_next = config.summary == "average" and index == len(config.filters) - 1
        if pools and not averaged_next and min(x.shape[1:3]) >= 2:
            x = max_pool(x)
    summary = layers.GlobalAveragePooling2D if config.summary == "average" else layers.Flatten
    x = summary(**CHANNELS_LAST)(x)
    for index, units in enumerate(config.hidden):
        x = layers.Dense(units, activation="relu", name=f"dense{index}")(x)
    return keras.Model(images, x, name="localiser")
