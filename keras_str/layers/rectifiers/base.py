"""A rectifier predicts where each output pixel lies in the input, and samples it there."""

from typing import Any

import tensorflow as tf

from keras_str.errors import ConfigError
from keras_str.layers.rectifiers.sampler import sample_bilinear
from keras_str.layers.stage import Shape, Stage, Tensors


class Rectifier(Stage):
    """`(batch, height, width, channels)` to a straightened float32 image.

    Coordinates stay in float32 under mixed precision: bfloat16 cannot tell neighbouring pixels
    apart. The details hold `grid`, each output pixel's (x, y) as fractions of the input.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{**kwargs, "autocast": False})

    def build(self, input_shape: Shape) -> None:
        if len(input_shape) != 4 or None in input_shape[1:]:
            raise ConfigError(
                f"{type(self).__name__} needs (batch, height, width, channels) images of a fixed "
                f"size; received {input_shape}"
            )
        super().build(input_shape)

    def compute_output_shape(self, input_shape: Shape) -> Shape:
        return input_shape

    def locate(self, images: tf.Tensor, training: bool) -> Tensors:
        """The `grid`, and whatever led to it."""
        raise NotImplementedError

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        images = tf.cast(inputs, tf.float32)
        details = self.locate(images, training)
        return {**details, "output": sample_bilinear(images, details["grid"])}
