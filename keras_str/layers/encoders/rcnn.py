from typing import Any

import keras
from keras import ops

from keras_str.layers.convolutions import (
    BatchNorm,
    conv_unit,
    convolution,
    halve_rows,
    max_pool,
    scaled,
)
from keras_str.layers.encoders.base import Encoder
from keras_str.layers.stage import register


@register
class RCNNEncoder(Encoder):
    """Gated recurrent convolutions, as in Baek et al. 2019, Table D.

    Each of three layers refines its output several times with shared convolutions, while a gate
    decides how much of the previous result is let in. Every iteration has its own batch norms.

    Args:
        width: Multiplies the channels (64 to 512).
        iterations: Refinements per layer.

    Shapes: `(batch, 32, 100, channels)` to `(batch, 1, 26, 512 * width)`.
    """

    smallest_height = 32

    def __init__(self, width: float = 1.0, iterations: int = 5, **kwargs: Any) -> None:
        super().__init__(width, **kwargs)
        self.iterations = iterations

    def connect(self, images: keras.KerasTensor) -> keras.KerasTensor:
        x = conv_unit(images, scaled(64, self.width), "conv1", batch_norm=False)
        x = self._recur(max_pool(x), scaled(64, self.width), "gated1")
        x = self._recur(max_pool(x), scaled(128, self.width), "gated2")
        x = self._recur(halve_rows(x), scaled(256, self.width), "gated3")
        return conv_unit(halve_rows(x), scaled(512, self.width), "conv2", 2, padding="valid")

    def _recur(self, inputs: keras.KerasTensor, filters: int, name: str) -> keras.KerasTensor:
        def norm(x: keras.KerasTensor, role: str) -> keras.KerasTensor:
            return BatchNorm(name=f"{name}_{role}_norm")(x)

        feed = convolution(filters, 3, f"{name}_feed")(inputs)
        feed_gate = convolution(filters, 1, f"{name}_feed_gate")(inputs)
        recurrent = convolution(filters, 3, f"{name}_recurrent")
        recurrent_gate = convolution(filters, 1, f"{name}_recurrent_gate")
        state = ops.relu(norm(feed, "start"))
        for i in range(self.iterations):
            gate = ops.sigmoid(
                norm(feed_gate, f"{i}_feed_gate")
                + norm(recurrent_gate(state), f"{i}_recurrent_gate")
            )
            admitted = norm(norm(recurrent(state), f"{i}_recurrent") * gate, f"{i}_gated")
            state = ops.relu(norm(feed, f"{i}_feed") + admitted)
        return state
