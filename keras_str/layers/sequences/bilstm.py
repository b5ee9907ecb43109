from typing import Any

import keras
import tensorflow as tf
from keras import layers

from keras_str.layers.stage import Shape, Stage, Tensors, as_columns, register


@register
class BiLSTM(Stage):
    """Stacked bidirectional LSTMs over the columns, as in RARE (Shi et al. 2016).

    Args:
        units: Per direction.
        depth: Number of layers.
        projection: Size of a linear layer after each, as in Baek et al. 2019.

    Shapes: `(batch, columns, depth)`, or a map whose rows are averaged first, to
    `(batch, columns, projection or 2 * units)`.
    """

    def __init__(
        self, units: int = 256, depth: int = 2, projection: int | None = None, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.units, self.depth, self.projection = units, depth, projection

    def create(self, input_shape: Shape) -> None:
        x = columns = keras.Input((None, input_shape[-1]), dtype=self.compute_dtype)
        for index in range(self.depth):
            lstm = layers.LSTM(self.units, return_sequences=True)
            both = layers.Bidirectional(lstm, name=f"lstm{index}")
            # With cuDNN's op, Keras would turn XLA off, and an export would need a GPU.
            for copy in (both.forward_layer, both.backward_layer):
                copy.use_cudnn, copy.supports_jit = False, True
            x = both(x)
            if self.projection:
                x = layers.Dense(self.projection, name=f"projection{index}")(x)
        self.network = keras.Model(columns, x, name="network")

    def compute_output_shape(self, input_shape: Shape) -> Shape:
        return (input_shape[0], input_shape[-2], self.network.output_shape[-1])

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        return {"output": self.network(as_columns(inputs), training=training)}
