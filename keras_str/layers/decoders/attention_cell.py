"""One step of an attention decoder: attend, then update the state."""

from typing import Any, NamedTuple

import tensorflow as tf
from keras import layers

from keras_str.layers.convolutions import CHANNELS_LAST
from keras_str.layers.stage import built

LOCATION_WINDOW = 7


class Memory(NamedTuple):
    """The encoder's features, `(batch, places, depth)`, and their projection for scoring."""

    values: tf.Tensor
    keys: tf.Tensor


class State(NamedTuple):
    """The recurrent cell's state, and the last attention weights, `(batch, places)`."""

    recurrent: tuple[tf.Tensor, ...]
    weights: tf.Tensor


class AttentionCell(layers.Layer):
    """Additive attention, `v · tanh(V h + W s + b)`, feeding a GRU or LSTM cell.

    If `location_aware`, a convolution of the previous weights joins the sum (RARE, Eq. 6).
    """

    def __init__(
        self,
        depth: int,
        symbol_size: int,
        units: int,
        attention_units: int,
        cell: str,
        location_aware: bool,
        temperature: float,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.units, self.temperature = units, temperature
        self.key = built(layers.Dense(attention_units, use_bias=False, name="key"), None, depth)
        self.query = built(layers.Dense(attention_units, name="query"), None, units)
        self.score = built(layers.Dense(1, use_bias=False, name="score"), None, attention_units)
        self.location = None
        if location_aware:
            location = layers.Conv1D(
                attention_units, LOCATION_WINDOW, padding="same", use_bias=False, **CHANNELS_LAST
            )
            self.location = built(location, None, None, 1)
        recurrent = {"gru": layers.GRUCell, "lstm": layers.LSTMCell}[cell](units)
        self.recurrent = built(recurrent, None, depth + symbol_size)
        self.built = True

    def start(self, values: tf.Tensor) -> tuple[Memory, State]:
        zeros = tf.zeros((tf.shape(values)[0], self.units), values.dtype)
        parts = 2 if isinstance(self.recurrent, layers.LSTMCell) else 1
        return Memory(values, self.key(values)), State(
            (zeros,) * parts, tf.zeros_like(values[:, :, 0])
        )

    def step(
        self, memory: Memory, state: State, symbol: tf.Tensor, pickup: tf.Tensor | None = None
    ) -> State:
        """`symbol` embeds the previous character, and `pickup` has `fractional_pickup`'s draws.

        The new output is `recurrent[0]`.
        """
        energy = memory.keys + tf.expand_dims(self.query(state.recurrent[0]), 1)
        if self.location is not None:
            energy += self.location(tf.expand_dims(state.weights, -1))
        flat = tf.reshape(tf.tanh(energy), (-1, energy.shape[-1]))
        scores = tf.reshape(self.score(flat), tf.shape(state.weights))
        weights = tf.nn.softmax(scores if self.temperature == 1 else scores / self.temperature)
        weights = weights if pickup is None else fractional_pickup(weights, pickup)
        weights.set_shape(state.weights.shape)
        context = tf.squeeze(tf.matmul(tf.expand_dims(weights, 1), memory.values), 1)
        _, recurrent = self.recurrent(tf.concat([context, symbol], -1), list(state.recurrent))
        return State(tuple(recurrent), weights)


def fractional_pickup(weights: tf.Tensor, draws: tf.Tensor) -> tf.Tensor:
    """MORAN's Eq. 10: in each row, one pair of neighbours trades a share.

    `draws`, `(batch, 2)` and uniform in [0, 1), choose the pair and the share.
    """
    places = tf.shape(weights)[1]
    first = tf.cast(draws[:, 0] * tf.cast(places - 1, tf.float32), tf.int32)
    pair = tf.cast(tf.one_hot(first + 1, places) - tf.one_hot(first, places), weights.dtype)
    difference = tf.reduce_sum(weights * pair, axis=1, keepdims=True)
    return weights - pair * difference * tf.cast(draws[:, 1:], weights.dtype)
