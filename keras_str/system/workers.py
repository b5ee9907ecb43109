"""Calling a function in other processes.

`multiprocessing` would import the user's script again in each, and TensorFlow with it.
"""

import itertools
import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, cast

from keras_str.errors import TrainingError

WORKER_LOST = "a process that prepares the data has died, perhaps for want of memory"
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS")}
ONE_THREAD["OPENCV_FOR_THREADS_NUM"] = "1"


class Workers:
    """Each of `count` processes has its own copy of `function`. With none, it runs right here.

    A call waits for its result, so call from several threads. The processes start when they are
    first needed, and end with this object or this process, however that ends.
    """

    def __init__(self, function: Callable[..., Any], count: int) -> None:
        self._function, self._turns = function, itertools.count()
        self._workers = [_Worker(function) for _ in range(count)]

    def __call__(self, *arguments: Any, key: int | None = None) -> Any:
        """Calls with the same `key` go to the same process."""
        if not self._workers:
            return self._function(*arguments)
        turn = next(self._turns) if key is None else key
        return self._workers[turn % len(self._workers)].call(arguments)


class _Worker:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._lock = function, threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, arguments: tuple[Any, ...]) -> Any:
        with self._lock:
            try:
                process = self._process or self._start()
                _send(arguments, process.stdin)
                result = pickle.load(cast(IO[bytes], process.stdout))
            except (EOFError, OSError, pickle.UnpicklingError) as error:
                raise TrainingError(WORKER_LOST) from error
        if isinstance(result, Exception):
            raise result
        return result

    def _start(self) -> subprocess.Popen[bytes]:
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # out of Ctrl-C's reach
        )
        weakref.finalize(self, _stop, process)
        _send(self._function, process.stdin)
        return process


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()


def _send(message: Any, pipe: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve() -> None:
    # A scheduler signals every process, but the parent needs its batches until it has saved.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError), open(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)  # whatever is printed must stay out of the pipe
        function = pickle.load(sys.stdin.buffer)
        while True:
            arguments = pickle.load(sys.stdin.buffer)
            try:
                result = function(*arguments)
            except Exception as error:
                result = error
            _send(result, pipe)


if __name__ == "__main__":
    _serve()
