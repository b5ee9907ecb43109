"""Keeping a runtime usable in forked and spawned processes."""

import ctypes
import os
import weakref
from collections.abc import Callable
from typing import Any

from keras_str.errors import ModelError
from keras_str.reading.runtimes.base import Runtime
from keras_str.system.backend import FORKED

_handles: "weakref.WeakSet[Handle]" = weakref.WeakSet()


class Handle:
    """In another process the runtime opens anew, at its first use.

    Not sooner, since a pool whose worker fails while it unpickles a task waits for ever.
    """

    def __init__(
        self, runtime: Runtime | None, opener: Callable[[], Runtime] | None = None
    ) -> None:
        self._runtime, self._opener = runtime, opener
        _handles.add(self)

    def get(self) -> Runtime:
        if self._runtime is None:
            assert self._opener is not None
            self._runtime = self._opener()
        return self._runtime

    def __reduce__(self) -> tuple[Any, ...]:
        return Handle, (None, self._opener or self.get().opener())

    def abandon(self) -> None:
        """After a fork its threads are gone, and its locks may be held for good."""
        if (runtime := self._runtime) is not None:
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(runtime))  # freeing it would wait for them
            self._opener = _refuse if runtime.needs_tensorflow else runtime.opener()
            self._runtime = None


def _refuse() -> Runtime:
    raise ModelError(FORKED)


def _abandon_all() -> None:
    for handle in list(_handles):
        handle.abandon()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_abandon_all)
