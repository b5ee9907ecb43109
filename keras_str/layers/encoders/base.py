"""An encoder is a convolutional network, described once by `connect`."""

from typing import Any, ClassVar

import keras
import tensorflow as tf

from keras_str.errors import ConfigError
from keras_str.layers.stage import Shape, Stage, Tensors


class Encoder(Stage):
    """`(batch, height, width, channels)` to `(batch, rows, columns, depth)`."""

    smallest_height: ClassVar[int] = 8

    def __init__(self, width: float = 1.0, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.width = width

    def connect(
        self, images: keras.KerasTensor
    ) -> keras.KerasTensor | dict[str, keras.KerasTensor]:
        """The features, or a dict that has them as `output`."""
        raise NotImplementedError

    def create(self, input_shape: Shape) -> None:
        if len(input_shape) != 4 or (input_shape[1] or 0) < self.smallest_height:
            raise ConfigError(
                f"{type(self).__name__} needs (batch, height, width, channels) images at least "
                f"{self.smallest_height} pixels high; received {input_shape}"
            )
        # The width stays free, so that one encoder serves words and whole lines.
        images = keras.Input((input_shape[1], None, input_shape[3]), dtype=self.compute_dtype)
        outputs = self.connect(images)
        named = outputs if isinstance(outputs, dict) else {"output": outputs}
        self.network = keras.Model(images, named, name="network")

    def compute_output_shape(self, input_shape: Shape) -> Shape:
        return self.network.compute_output_shape(input_shape)["output"]

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        return self.network(inputs, training=training)
