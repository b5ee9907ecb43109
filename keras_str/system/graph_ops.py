"""Helpers for graphs that must convert to TFLite's builtin ops and to ONNX.

Such a graph has no strings, no float64, and no tensor that can be empty.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import tensorflow as tf

State = TypeVar("State")


def floats(values: Any) -> tf.Tensor:
    return tf.cast(values, tf.float32)


def ints(values: Any) -> tf.Tensor:
    return tf.cast(values, tf.int32)


def count(mask: tf.Tensor, axis: int | None = None) -> tf.Tensor:
    return tf.reduce_sum(ints(mask), axis)


def argmax(values: tf.Tensor, axis: int = 0) -> tf.Tensor:
    return tf.argmax(values, axis, output_type=tf.int32)


def column(values: tf.Tensor) -> tf.Tensor:
    return tf.reshape(values, (-1, 1))


def places(mask: tf.Tensor) -> tf.Tensor:
    """The indices at which a vector is true, and then its length."""
    return ints(tf.reshape(tf.where(tf.pad(floats(mask), [(0, 1)], constant_values=1) > 0), (-1,)))


def without_zeros(values: tf.Tensor) -> tf.Tensor:
    """A vector's positive values, and then one zero."""
    return tf.gather(tf.pad(values, [(0, 1)]), places(values > 0))


def loop(
    goes_on: Callable[[State], Any], advance: Callable[[State], State], start: State, **options: Any
) -> State:
    """`tf.while_loop` over one nested state, a step at a time."""
    return tf.while_loop(
        goes_on, lambda state: [advance(state)], [start], parallel_iterations=1, **options
    )[0]
