"""Starting TensorFlow only when it is needed, and without its start-up noise."""

import functools
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def muted() -> Iterator[None]:
    """Discard what native libraries write to stderr, which no logging setting reaches."""
    if os.environ.get("KERAS_STR_VERBOSE"):
        yield
        return
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        sys.stderr.flush()
        os.dup2(saved, 2)
        os.close(saved)


@functools.cache
def tensorflow() -> Any:
    """The `tensorflow` module. A program that imported it first keeps its own log settings."""
    if "tensorflow" in sys.modules or os.environ.get("KERAS_STR_VERBOSE"):
        import tensorflow as tf

        return tf
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    with muted():
        import tensorflow as tf

        tf.config.list_physical_devices()  # the search for a GPU driver is the noisiest part
    for name in ("tensorflow", "absl"):
        logging.getLogger(name).setLevel(logging.ERROR)
    return tf
