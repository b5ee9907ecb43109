import functools
from typing import Any

import numpy as np

from keras_str.layers.decoders.attention_cell import Memory, State
from keras_str.layers.rectifiers.sampler import identity_grid, sample_bilinear
from keras_str.model.recognizer import Recognizer
from keras_str.reading.runtimes import Arrays
from keras_str.system.backend import tensorflow


class KerasRuntime:
    """The only runtime that can look inside the stages, and step an attention decoder."""

    def __init__(self, model: Recognizer) -> None:
        tf = tensorflow()
        self.model, self.config = model, model.config
        pixels = [tf.TensorSpec((None, *self.config.input.shape), tf.uint8)]
        self._run = tf.function(lambda batch: model(batch), input_signature=pixels)
        self._inspect = tf.function(self._details, input_signature=pixels)
        self._begin = tf.function(self._first_state, input_signature=pixels)

    @functools.cached_property
    def _step(self) -> Any:
        """Concrete, since choosing a trace takes longer than the step itself."""
        tf = tensorflow()
        memory, states = tf.TensorSpec((None, None, None)), tf.TensorSpec((None, None))
        symbols, backward = tf.TensorSpec((None,), tf.int32), tf.TensorSpec((), tf.int32)
        step = tf.function(self._next_state)
        return step.get_concrete_function(memory, states, symbols, backward)

    def run(self, pixels: np.ndarray) -> Arrays:
        return _arrays(self._run(pixels))

    def inspect(self, pixels: np.ndarray) -> Arrays:
        """`tokens` and `attention`, with the rectifier's `grid`, `points` or `offsets` if any."""
        return _arrays(self._inspect(pixels))

    def begin(self, pixels: np.ndarray) -> Arrays:
        """For one image: the attention's `memory`, first `state`, and where its `places` are."""
        return _arrays(self._begin(pixels[None]))

    def step(
        self, memory: np.ndarray, states: np.ndarray, symbols: np.ndarray, backward: bool
    ) -> Arrays:
        """Feed each hypothesis its last symbol: `probabilities`, `weights` and the new `state`."""
        inputs = (memory, states, symbols.astype(np.int32), np.int32(backward))
        return _arrays(self._step(*map(tensorflow().constant, inputs)))

    def _details(self, pixels: Any) -> dict[str, Any]:
        results = self.model.run_stages(pixels)
        geometry = {k: v for k, v in results.get("rectifier", {}).items() if k != "output"}
        return {**geometry, **{key: results["decoder"][key] for key in ("tokens", "attention")}}

    def _first_state(self, pixels: Any) -> dict[str, Any]:
        tf, decoder = tensorflow(), self.model.decoder
        results = self.model.run_stages(pixels)
        values, _, size = decoder.unfold(results.get("sequence", results["encoder"])["output"])
        memory, state = decoder.cell.start(values[:1])
        places = identity_grid(*size)[None]
        if "rectifier" in results:
            places = sample_bilinear(results["rectifier"]["grid"], tf.constant(places))
        return {
            "memory": tf.cast(tf.concat(memory, axis=-1), tf.float32),
            "state": tf.cast(tf.concat([*state.recurrent, state.weights], axis=-1), tf.float32),
            "places": tf.reshape(places, (-1, 2)),
        }

    def _next_state(self, memory: Any, states: Any, symbols: Any, backward: Any) -> dict[str, Any]:
        tf, decoder = tensorflow(), self.model.decoder
        memory = tf.tile(tf.cast(memory, decoder.compute_dtype), (tf.shape(states)[0], 1, 1))
        depth = decoder.cell.key.kernel.shape[0]
        memory = Memory(*tf.split(memory, (depth, decoder.attention_units), axis=-1))
        parts = len(tf.nest.flatten(decoder.cell.recurrent.state_size))
        *recurrent, weights = tf.split(
            tf.cast(states, decoder.compute_dtype), [decoder.units] * parts + [-1], axis=-1
        )
        state = decoder.cell.step(
            memory, State(tuple(recurrent), weights), decoder.embed(symbols, backward[None])
        )
        return {
            "probabilities": tf.nn.softmax(decoder.classifier(state.recurrent[0])),
            "weights": tf.cast(state.weights, tf.float32),
            "state": tf.cast(tf.concat([*state.recurrent, state.weights], axis=-1), tf.float32),
        }


def _arrays(tensors: dict[str, Any]) -> Arrays:
    return {name: tensor.numpy() for name, tensor in tensors.items()}
