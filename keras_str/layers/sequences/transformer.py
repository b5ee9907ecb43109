from typing import Any

import keras
import tensorflow as tf
from keras import layers

from keras_str.errors import ConfigError
from keras_str.layers.stage import Shape, Stage, Tensors, as_columns, built, register

NEIGHBOURS = 5
# How fast each head's attention fades with distance, from the sharpest head on.
FIRST_SLOPE, SLOPE_RATIO = 0.5, 0.25


@register
class Transformer(Stage):
    """Self-attention over the columns (Vaswani et al. 2017), all in one pass.

    It has no table of positions, so its weights suit any width: a depthwise convolution tells each
    column its neighbours (Chu et al. 2021), and attention fades with distance (Press et al. 2022).

    Args:
        units: Size of each column.
        depth: Number of blocks.
        heads: Attention heads, which share `units` equally.
        expansion: Size of the feed-forward layers, as a multiple of `units`.

    Shapes: `(batch, columns, depth)`, or a map whose rows are averaged first, to
    `(batch, columns, units)`.
    """

    def __init__(
        self, units: int = 192, depth: int = 2, heads: int = 4, expansion: int = 2, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        if units % heads:
            raise ConfigError(f"units ({units}) must divide among the heads ({heads})")
        self.units, self.depth, self.heads, self.expansion = units, depth, heads, expansion

    def create(self, input_shape: Shape) -> None:
        self.entry = built(layers.Dense(self.units, name="entry"), None, input_shape[-1])
        neighbours = layers.DepthwiseConv2D((1, NEIGHBOURS), padding="same", name="neighbours")
        self.neighbours = built(neighbours, None, 1, None, self.units)
        self.blocks = [_Block(self.units, self.heads, self.expansion) for _ in range(self.depth)]
        self.norm = _norm(self.units, "norm")

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        x = self.entry(as_columns(inputs))
        x += tf.squeeze(self.neighbours(tf.expand_dims(x, 1)), 1)
        columns = x.shape[1] or tf.shape(x)[1]
        place = tf.range(columns, dtype=tf.float32)
        slopes = tf.constant([FIRST_SLOPE * SLOPE_RATIO**head for head in range(self.heads)])
        fading = tf.cast(-slopes[:, None, None] * tf.abs(place - place[:, None]), x.dtype)
        x = tf.reshape(x, (-1, self.units))  # flat, so that each layer is one matrix product
        for block in self.blocks:
            x = block.mix(x, fading, columns)
        return {"output": tf.reshape(self.norm(x), (-1, columns, self.units))}


class _Block(layers.Layer):
    def __init__(self, units: int, heads: int, expansion: int) -> None:
        super().__init__()
        self.units, self.heads = units, heads
        self.attention_norm, self.feed_norm = _norm(units, "first"), _norm(units, "second")
        self.query, self.key, self.value, self.merge = (
            built(layers.Dense(units, use_bias=name == "merge", name=name), None, units)
            for name in ("query", "key", "value", "merge")
        )
        self.widen = built(layers.Dense(units * expansion, "relu", name="widen"), None, units)
        self.narrow = built(layers.Dense(units, name="narrow"), None, units * expansion)
        self.built = True

    def mix(self, x: tf.Tensor, fading: tf.Tensor, columns: Any) -> tf.Tensor:
        normed, size = self.attention_norm(x), self.units // self.heads
        query, key, value = (
            tf.transpose(tf.reshape(layer(normed), (-1, columns, self.heads, size)), (0, 2, 1, 3))
            for layer in (self.query, self.key, self.value)
        )
        weights = tf.nn.softmax(tf.matmul(query, key, transpose_b=True) * size**-0.5 + fading)
        mixed = tf.transpose(tf.matmul(weights, value), (0, 2, 1, 3))
        x += self.merge(tf.reshape(mixed, (-1, self.units)))
        return x + self.narrow(self.widen(self.feed_norm(x)))


def _norm(units: int, name: str) -> keras.layers.Layer:
    return built(layers.RMSNormalization(name=name), None, units)
