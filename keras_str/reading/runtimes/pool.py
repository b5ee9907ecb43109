"""Sharing a reader's threads between its callers."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

Interpreter = TypeVar("Interpreter")

# Threads do more on a crop each than on one together, so they join only after overlaps end.
LONE_CALLS_BEFORE_JOINING = 16
JOINED_THREADS = 2  # a crop is too little work to spread far


class InterpreterPool(Generic[Interpreter]):
    """Lends interpreters, which are opened when first needed and serve one call at a time.

    Args:
        open_interpreter: Opens one with that many threads.
        threads: In all.
        count: How many calls may run at once.
    """

    def __init__(
        self, open_interpreter: Callable[[int], Interpreter], threads: int, count: int
    ) -> None:
        self._open = open_interpreter
        self._shared = threads // count
        self._joined = max(self._shared, min(threads, JOINED_THREADS))
        self._room, self._lock = threading.Semaphore(count), threading.Lock()
        self._idle = defaultdict[int, list[Interpreter]](list)
        self._running = self._lone_calls = 0

    @contextmanager
    def borrowed(self) -> Iterator[Interpreter]:
        with self._room:
            with self._lock:
                self._running += 1
                self._lone_calls = self._lone_calls + 1 if self._running == 1 else 0
                alone = self._lone_calls > LONE_CALLS_BEFORE_JOINING
                threads = self._joined if alone else self._shared
                idle = self._idle[threads]
                interpreter = idle.pop() if idle else None
            try:
                interpreter = self._open(threads) if interpreter is None else interpreter
                yield interpreter
            finally:
                with self._lock:
                    self._running -= 1
                    if interpreter is not None:
                        idle.append(interpreter)
