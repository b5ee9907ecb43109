"""`xp`: array operations that run in NumPy, or under `graph_arrays.tracing` build a graph.

Code that keeps to these, to arithmetic and to fixed slices is written once for both. As a graph
needs, it mixes no integers with floats, and leaves no array empty: row 0 of a table is a dummy.
It multiplies nothing by a constant 0, of which TFLite's converter would make an empty array.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np

from keras_str.system.ahead import map_ahead

Array: TypeAlias = Any
State = TypeVar("State")
Table = TypeVar("Table", bound=tuple[Array, ...])
# Jobs that wait their turn, so that one long job leaves no thread idle.
SPARE = 16


class NumPyOps(threading.local):
    abs, sqrt, exp, log, sin, cos, atan2 = np.abs, np.sqrt, np.exp, np.log, np.sin, np.cos, np.atan2
    minimum, maximum, equal = np.minimum, np.maximum, np.equal

    def floats(self, values: Array) -> Array:
        return np.asarray(values, np.float32)

    def ints(self, values: Array) -> Array:
        return np.asarray(values).astype(np.intp, copy=False)

    def size(self, values: Array, axis: int = 0) -> Array:
        return values.shape[axis]

    def range(self, count: Array) -> Array:
        return np.arange(count)

    def where(self, mask: Array, chosen: Array, other: Array) -> Array:
        return np.where(mask, chosen, other)

    def reshape(self, values: Array, *shape: Array) -> Array:
        return np.asarray(values).reshape(shape)

    def transpose(self, values: Array, *axes: int) -> Array:
        return values.transpose(axes)

    def take(self, values: Array, indices: Array, axis: int = 0) -> Array:
        return np.asarray(values).take(indices, axis)

    def concat(self, *parts: Array) -> Array:
        return np.concatenate(parts)

    def stack(self, *parts: Array) -> Array:
        return np.array(parts)

    def sum(self, values: Array, axis: int | None = None) -> Array:
        return values.sum(axis)

    def min(self, values: Array, axis: int | None = None) -> Array:
        return values.min(axis)

    def max(self, values: Array, axis: int | None = None) -> Array:
        return values.max(axis)

    def cumsum(self, values: Array) -> Array:
        return values.cumsum(dtype=values.dtype)

    def argmin(self, values: Array, axis: int = 0) -> Array:
        return values.argmin(axis)

    def argsort(self, values: Array) -> Array:
        """Stable."""
        return values.argsort(kind="stable")

    def places(self, mask: Array) -> Array:
        """0, and then the other indices at which a vector is true."""
        indices = mask.nonzero()[0]
        return indices if mask[0] else np.concatenate([[0], indices])

    def scatter(self, values: Array, indices: Array, size: Array) -> Array:
        """Zeros but for `values`. Only zeros may share an index."""
        table = np.zeros(size, values.dtype)
        table[indices] = values
        return table

    def segment_sum(self, values: Array, owners: Array, count: Array) -> Array:
        return np.bincount(owners, values, count).astype(values.dtype)

    def segment_min(self, values: Array, owners: Array, count: Array) -> Array:
        """An empty segment gets a value at least as large as all of `values`."""
        np.minimum.at(least := np.full(count, values.max()), owners, values)
        return least

    def cond(self, test: Array, then: Callable[[], State], otherwise: Callable[[], State]) -> State:
        return then() if test else otherwise()

    def loop(
        self, goes_on: Callable[[State], Array], advance: Callable[[State], State], state: State
    ) -> State:
        """Only the first side of each of the state's arrays may change."""
        while goes_on(state):
            state = advance(state)
        return state

    def each(
        self, rows: Callable[[Array], Table], count: Array, dummy: Table, threads: int = 1
    ) -> Table:
        """`dummy`, with the `rows` of each index from 1 to `count - 1` below it."""
        tables = dummy, *map_ahead(rows, range(1, count), threads, SPARE)
        return type(dummy)(*map(np.concatenate, zip(*tables, strict=True)))


xp = NumPyOps()


def constant(values: Any) -> Array:
    """Integers or floats of 32 bits, which a graph takes as they are."""
    array = np.asarray(values)
    return array.astype(f"{array.dtype.kind}4")


def clip(values: Array, low: Array, high: Array) -> Array:
    return xp.minimum(xp.maximum(values, low), high)


def count(mask: Array, axis: int | None = None) -> Array:
    return xp.sum(xp.ints(mask), axis)


def sign(values: Array) -> Array:
    """1 for a zero too."""
    return 1 - 2 * xp.floats(values < 0)


def column(values: Array) -> Array:
    return xp.reshape(values, -1, 1)


def previous(values: Array) -> Array:
    """The value before each. The first stands in for its own."""
    return xp.take(values, xp.maximum(xp.range(xp.size(values)) - 1, 0))


def flipped(values: Array, axis: int) -> Array:
    size = xp.size(values, axis)
    return xp.take(values, size - 1 - xp.range(size), axis)


def rows_of(table: Table, indices: Array) -> Table:
    return type(table)(*(xp.take(values, indices) for values in table))


def sorted_by(*keys: Array) -> Array:
    """The order of the first key, and where that ties of the next."""
    order = xp.argsort(keys[-1])
    for key in keys[-2::-1]:
        order = xp.take(order, xp.argsort(xp.take(key, order)))
    return order
