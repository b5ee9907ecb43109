"""The operations of `arrays.xp` in TensorFlow ops that convert to TFLite's builtins and to ONNX."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import tensorflow as tf

from keras_str.system import graph_ops
from keras_str.system.arrays import State, Table, xp


@contextmanager
def tracing() -> Iterator[None]:
    """In this thread, `xp` builds a graph."""
    vars(xp).update(OPS)
    try:
        yield
    finally:
        vars(xp).clear()


def _places(mask: tf.Tensor) -> tf.Tensor:
    first = tf.range(tf.shape(mask)[0]) < 1
    return graph_ops.ints(tf.reshape(tf.where(mask | first), (-1,)))


def _cond(test: tf.Tensor, *branches: Callable[[], State]) -> State:
    def of_tensors(branch: Callable[[], State]) -> Callable[[], State]:
        return lambda: tf.nest.map_structure(tf.convert_to_tensor, branch())

    return tf.cond(test, *map(of_tensors, branches))


def _loop(
    goes_on: Callable[[State], Any], advance: Callable[[State], State], state: State
) -> State:
    state = tf.nest.map_structure(tf.convert_to_tensor, state)

    def shaped(new: State) -> State:
        """The converters forget what is fixed in a shape."""
        sides = lambda like: [-1, *like.shape[1:]] if like.shape.rank else []  # noqa: E731
        return tf.nest.map_structure(lambda part, like: tf.reshape(part, sides(like)), new, state)

    def free(like: tf.Tensor) -> tf.TensorShape:
        return tf.TensorShape([None, *like.shape[1:]] if like.shape.rank else [])

    shapes = [tf.nest.map_structure(free, state)]
    return shaped(
        graph_ops.loop(goes_on, lambda old: shaped(advance(old)), state, shape_invariants=shapes)
    )


def _each(rows: Callable[[Any], Table], count: Any, dummy: Table, threads: int = 1) -> Table:
    def advance(state: tuple[Any, Table]) -> tuple[Any, Table]:
        index, table = state
        pairs = zip(table, rows(index), strict=True)
        return index + 1, type(dummy)(*(tf.concat(pair, 0) for pair in pairs))

    return _loop(lambda state: state[0] < count, advance, (1, dummy))[1]


OPS: dict[str, Callable[..., Any]] = {
    **{name: getattr(tf.math, name) for name in ("abs", "sqrt", "exp", "log", "sin", "cos")},
    **{name: getattr(tf, name) for name in ("atan2", "minimum", "maximum", "equal", "cumsum")},
    **{name: getattr(tf, name) for name in ("range", "where")},
    **{name: getattr(tf, f"reduce_{name}") for name in ("sum", "min", "max")},
    "floats": graph_ops.floats,
    "ints": graph_ops.ints,
    "size": lambda values, axis=0: tf.shape(values)[axis],
    "reshape": lambda values, *shape: tf.reshape(values, shape),
    "transpose": lambda values, *axes: tf.transpose(values, axes),
    "take": lambda values, indices, axis=0: tf.gather(values, indices, axis=axis),
    "concat": lambda *parts: tf.concat(parts, 0),
    "stack": lambda *parts: tf.stack(parts),
    "argmin": lambda values, axis=0: tf.argmin(values, axis, tf.int32),
    "argsort": lambda values: tf.math.top_k(-graph_ops.floats(values), tf.size(values)).indices,
    "places": _places,
    "scatter": tf.math.unsorted_segment_sum,
    "segment_sum": tf.math.unsorted_segment_sum,
    "segment_min": tf.math.unsorted_segment_min,
    "cond": _cond,
    "loop": _loop,
    "each": _each,
}
