"""Silencing what native libraries print, which no logging setting reaches.

That takes swapping the process's own descriptors, so only the command line does it.
"""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar

_owner = ContextVar("owner", default=False)


@contextmanager
def as_owner() -> Iterator[None]:
    """Declare that this thread is the whole program."""
    token = _owner.set(True)
    try:
        yield
    finally:
        _owner.reset(token)


def owns_process() -> bool:
    return _owner.get()


def is_verbose() -> bool:
    return bool(os.environ.get("KERAS_STR_VERBOSE"))


@contextmanager
def muted() -> Iterator[None]:
    """Within `as_owner`, discard the block's output. Anywhere else, do nothing."""
    if is_verbose() or not owns_process():
        yield
        return
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        with redirect_stdout(io.StringIO()):
            yield
    finally:
        sys.stderr.flush()
        os.dup2(saved, 2)
        os.close(saved)
