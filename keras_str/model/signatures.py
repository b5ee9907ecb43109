"""The functions that read with a model. Every format stores these, under the same names.

pixels: The word look.
line: The line look.
begin, step: An attention decoder taken apart, so that a search can steer it.
photo: A detector's only one.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import tensorflow as tf

from keras_str.layers.decoders.attention import AttentionDecoder
from keras_str.layers.decoders.attention_cell import Memory, State
from keras_str.layers.rectifiers.sampler import identity_grid, sample_bilinear
from keras_str.layers.stage import Tensors
from keras_str.model.detector import Detector
from keras_str.model.recognizer import Recognizer

Function: TypeAlias = tf.types.experimental.PolymorphicFunction


def signatures(
    model: Recognizer | Detector,
    batch: int | None = None,
    hypotheses: int | None = None,
    doubled: bool = False,
) -> dict[str, Function]:
    """`batch` fixes the number of images, and `hypotheses` that of the rows of a step.

    With `doubled`, `begin` sees its word twice, for machines on which a lone image is slow.
    """
    if isinstance(model, Detector):
        photos = tf.TensorSpec((batch, None, None, 3), tf.uint8, "photo")
        return {"photo": _traced("photo", lambda photo: model(photo), photos)}
    rule = model.config.input
    words = tf.TensorSpec((batch, *rule.shape), tf.uint8, "pixels")
    functions = {"pixels": _traced("pixels", lambda pixels: model(pixels), words)}
    if model.config.line:
        shape = (batch, model.config.line_height, None, rule.channels)
        lines = tf.TensorSpec(shape, tf.uint8, "line")
        functions["line"] = _traced("line", lambda line: model.read_lines(line), lines)
    if isinstance(model.decoder, AttentionDecoder):
        functions |= _steering(model, hypotheses, doubled)
    return functions


def _traced(name: str, function: Callable[..., Tensors], *inputs: tf.TensorSpec) -> Function:
    function.__name__ = name  # the TFLite converter names a signature after its function
    return tf.function(function, input_signature=inputs, jit_compile=False, autograph=False)


def _steering(model: Recognizer, hypotheses: int | None, doubled: bool) -> dict[str, Function]:
    decoder = model.decoder
    rows, columns = decoder.map_size
    sizes = [decoder.cell.key.kernel.shape[0], decoder.attention_units, 2]
    state_sizes = [*tf.nest.flatten(decoder.cell.recurrent.state_size), rows * columns]

    def begin(word: tf.Tensor) -> Tensors:
        """For each place that can be attended to: its features, its key, and its (x, y)."""
        results = model.run_stages(tf.repeat(word, 2, 0) if doubled else word, decode=False)
        values = decoder.unfold(results.get("sequence", results["encoder"])["output"])[0][:1]
        with tf.name_scope("decoder"):
            memory, _ = decoder.cell.start(values)
        places = tf.constant(identity_grid(rows, columns)[None])
        if "rectifier" in results:
            grid = results["rectifier"]["grid"]
            places = sample_bilinear(grid[:1] if doubled else grid, places)
        parts = (*memory, tf.reshape(places, (1, -1, 2)))
        return {
            "memory": tf.concat([tf.cast(part, tf.float32) for part in parts], axis=-1),
            "state": tf.zeros((1, sum(state_sizes))),
        }

    def step(memory: Any, state: Any, symbols: Any, backward: Any) -> Tensors:
        """Feed each hypothesis its last symbol."""
        *seen, places = tf.split(memory, sizes, axis=-1)
        *recurrent, weights = tf.split(tf.cast(state, decoder.compute_dtype), state_sizes, axis=-1)
        embedded = decoder.embed(symbols, backward)
        with tf.name_scope("decoder/step"):
            after = decoder.cell.step(
                Memory(*(tf.cast(part, decoder.compute_dtype) for part in seen)),
                State(tuple(recurrent), weights),
                embedded,
            )
            logits = decoder.classifier(after.recurrent[0])
        looked = tf.cast(after.weights, tf.float32)[:, :, None] * places
        return {
            "logits": logits,
            "positions": tf.reduce_sum(looked, axis=1),
            "next_state": tf.cast(
                tf.concat([*after.recurrent, after.weights], axis=-1), tf.float32
            ),
        }

    return {
        "begin": _traced(
            "begin", begin, tf.TensorSpec((1, *model.config.input.shape), tf.uint8, "word")
        ),
        "step": _traced(
            "step",
            step,
            tf.TensorSpec((1, rows * columns, sum(sizes)), tf.float32, "memory"),
            tf.TensorSpec((hypotheses, sum(state_sizes)), tf.float32, "state"),
            tf.TensorSpec((hypotheses,), tf.int32, "symbols"),
            tf.TensorSpec((1,), tf.int32, "backward"),
        ),
    }
