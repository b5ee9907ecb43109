"""What a layer needs to know when it runs on one of several replicas."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import tensorflow as tf

# 1, or 0 on a replica that got none of the last batch and runs on a stand-in sample.
presence: ContextVar[tf.Tensor | float] = ContextVar("presence", default=1.0)


def replica_count() -> int:
    return tf.distribute.get_replica_context().num_replicas_in_sync


def sum_over_replicas(value: Any) -> Any:
    if replica_count() == 1:
        return value
    return tf.distribute.get_replica_context().all_reduce("SUM", value)


@contextmanager
def never_empty(batch: Any) -> Iterator[Any]:
    """Yield `batch`, or one sample of zeros if it is empty, which oneDNN's convolutions mishandle.

    Within the block, `presence` says which it is.
    """
    if replica_count() == 1:
        yield batch
        return
    missing = tf.cast(tf.shape(tf.nest.flatten(batch)[0])[0] < 1, tf.int32)
    with present_as(1 - tf.cast(missing, tf.float32)):
        yield tf.nest.map_structure(
            lambda t: tf.pad(t, [(0, missing)] + [(0, 0)] * (len(t.shape) - 1)), batch
        )


@contextmanager
def present_as(value: tf.Tensor | float) -> Iterator[None]:
    token = presence.set(value)
    try:
        yield
    finally:
        presence.reset(token)
