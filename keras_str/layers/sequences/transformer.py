from collections.abc import Callable
from typing import Any

import keras
import numpy as np
import tensorflow as tf
from keras import layers

from keras_str.errors import ConfigError
from keras_str.layers.convolutions import CHANNELS_LAST
from keras_str.layers.stage import Shape, Stage, Tensors, as_columns, built, by_column, register

NEIGHBOURS = 5
# How fast each head's attention fades with distance, from the sharpest head on.
FIRST_SLOPE, SLOPE_RATIO = 0.5, 0.25
GROUP, REACH = 8, 2
# From flat columns to the runs that attend to each other: `(runs, heads, columns, size)`.
Gather = Callable[[tf.Tensor], tf.Tensor]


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
        neighbours = layers.DepthwiseConv2D(
            (1, NEIGHBOURS), padding="same", name="neighbours", **CHANNELS_LAST
        )
        self.neighbours = built(neighbours, None, 1, None, self.units)
        self.blocks = [_Block(self.units, self.heads, self.expansion) for _ in range(self.depth)]
        self.norm = _norm(self.units, "norm")

    def compute_output_shape(self, input_shape: Shape) -> Shape:
        return (input_shape[0], input_shape[-2], self.units)

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        x = self._entered(inputs)
        columns = x.shape[1] or tf.shape(x)[1]
        place = tf.range(columns, dtype=tf.float32)
        x = self._mixed(x, place - place[:, None], columns, lambda k: self._by_head(k, columns))
        return {"output": tf.reshape(x, (-1, columns, self.units))}

    def nearby(self, inputs: tf.Tensor, training: bool = False) -> tf.Tensor:
        """As a call, but each group of `GROUP` columns attends only `REACH` groups to either side.

        So the cost follows the width, which must be whole groups. Zeros lie beyond the ends.
        """
        x = self._entered(inputs)
        batch, span = x.shape[0] or tf.shape(x)[0], 2 * REACH + 1

        def with_neighbours(keys: tf.Tensor) -> tf.Tensor:
            groups = tf.reshape(keys, (batch, -1, GROUP, self.units))
            padded = tf.pad(groups, ((0, 0), (REACH, REACH), (0, 0), (0, 0)))
            if training:  # slices have slow gradients, but TFLite's delegates take no gather
                rows = tf.reshape(padded, (-1, self.units // self.heads))
                firsts = tf.range(0, tf.shape(rows)[0], GROUP * self.heads)
                firsts = tf.reshape(tf.reshape(firsts, (batch, -1))[:, : 1 - span], (-1, 1, 1))
                within = np.arange(span * GROUP * self.heads).reshape(-1, self.heads).T
                return tf.gather(rows, firsts + within)
            shifts = [padded[:, i : i + 1 - span or None] for i in range(span)]
            return self._by_head(tf.concat(shifts, axis=2), span * GROUP)

        place = np.arange(span * GROUP, dtype=np.float32) - REACH * GROUP
        distance = place - np.arange(GROUP, dtype=np.float32)[:, None]
        x = self._mixed(x, distance, GROUP, with_neighbours)
        return tf.reshape(x, (batch, -1, self.units))

    def _entered(self, inputs: tf.Tensor) -> tf.Tensor:
        x = by_column(self.entry, as_columns(inputs))
        return x + tf.squeeze(self.neighbours(tf.expand_dims(x, 1)), 1)

    def _by_head(self, flat: tf.Tensor, run: Any) -> tf.Tensor:
        split = tf.reshape(flat, (-1, run, self.heads, self.units // self.heads))
        return tf.transpose(split, (0, 2, 1, 3))

    def _mixed(self, x: tf.Tensor, distance: Any, run: Any, keys: Gather) -> tf.Tensor:
        slopes = tf.constant([FIRST_SLOPE * SLOPE_RATIO**head for head in range(self.heads)])
        fading = tf.cast(-slopes[:, None, None] * tf.abs(distance), x.dtype)
        x = tf.reshape(x, (-1, self.units))  # flat, so that each layer is one matrix product
        for block in self.blocks:
            x = block.mix(x, fading, lambda queries: self._by_head(queries, run), keys)
        return self.norm(x)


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

    def mix(self, x: tf.Tensor, fading: tf.Tensor, queries: Gather, keys: Gather) -> tf.Tensor:
        normed, size = self.attention_norm(x), self.units // self.heads
        query = queries(self.query(normed))
        key, value = keys(self.key(normed)), keys(self.value(normed))
        weights = tf.nn.softmax(tf.matmul(query, key, transpose_b=True) * size**-0.5 + fading)
        mixed = tf.transpose(tf.matmul(weights, value), (0, 2, 1, 3))
        x += self.merge(tf.reshape(mixed, (-1, self.units)))
        return x + self.narrow(self.widen(self.feed_norm(x)))


def _norm(units: int, name: str) -> keras.layers.Layer:
    return built(layers.RMSNormalization(name=name), None, units)
