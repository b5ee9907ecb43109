"""Starting TensorFlow only when it is needed, and only where it can work."""

import functools
import json
import logging
import os
import platform
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from keras_str.errors import ConfigError, ModelError
from keras_str.system.cores import available_cores, cpu_flags
from keras_str.system.native_logs import is_verbose, muted, owns_process

FORKED = (
    "TensorFlow cannot run in a process that was forked after it had started; spawn the workers, "
    "or read with `default`, `mobile`, or a .tflite or .onnx export"
)
_forked_from_tensorflow = False


@functools.cache
def tensorflow() -> Any:
    """The `tensorflow` module. A program that imported it first keeps its own log settings."""
    _require_keras_on_tensorflow()
    if "tensorflow" in sys.modules or is_verbose():
        import tensorflow as tf

        return tf
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    with muted():
        import tensorflow as tf

        if owns_process():
            tf.config.list_physical_devices()  # the search for a GPU driver is the noisiest part
    for name in ("tensorflow", "absl"):
        logging.getLogger(name).setLevel(logging.ERROR)
    return tf


@contextmanager
def as_os_errors() -> Iterator[None]:
    """Around TensorFlow's own writing of files, which fails with errors of its own."""
    try:
        yield
    except tensorflow().errors.OpError as error:
        cause = re.sub(r" \[Op:.*", "", error.message.rpartition("; ")[2], flags=re.DOTALL)
        raise OSError(cause) from error


def prefer_quick_training() -> None:
    """Defaults that TensorFlow reads as it starts. The user's own, and a host program's, stay."""
    if not owns_process() or "tensorflow" in sys.modules:
        return
    # TensorFlow leaves oneDNN off without AVX-512, though it is the quicker with AVX2 too.
    if sys.platform == "linux" and platform.machine() == "x86_64":
        os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")
    # Two cores are kept busier by two ops than by the halves of one.
    if available_cores() <= 2:
        os.environ.setdefault("TF_NUM_INTRAOP_THREADS", "1")


def lone_images_are_slow() -> bool:
    """On AVX2, oneDNN convolves a batch of one with reference code, hundreds of times slower."""
    return os.environ.get("TF_ENABLE_ONEDNN_OPTS") == "1" and "avx512f" not in cpu_flags()


def refuse_after_fork() -> None:
    """A fork copies TensorFlow's queues but not its threads, so any op would wait for ever."""
    if _forked_from_tensorflow:
        raise ModelError(FORKED)


def _require_keras_on_tensorflow() -> None:
    if owns_process() and "keras" not in sys.modules:
        os.environ["KERAS_BACKEND"] = "tensorflow"
    elif (backend := _keras_backend()) != "tensorflow":
        raise ConfigError(
            f"Keras is set to run on {backend}, by KERAS_BACKEND or keras.json, and keras-str "
            "needs TensorFlow; set KERAS_BACKEND=tensorflow before importing Keras"
        )


def _keras_backend() -> str:
    """Found as Keras finds it, since importing Keras fails if that backend is not installed."""
    if config := getattr(sys.modules.get("keras"), "config", None):
        return config.backend()
    if named := os.environ.get("KERAS_BACKEND"):
        return named
    file = Path(os.path.expanduser(os.environ.get("KERAS_HOME", "~/.keras")), "keras.json")
    try:
        return json.loads(file.read_bytes())["backend"]
    except (OSError, ValueError, KeyError, TypeError):
        return "tensorflow"


def _note_fork() -> None:
    global _forked_from_tensorflow
    # Importing alone starts no threads. No public name tells the two apart.
    module = sys.modules.get("tensorflow.python.eager.context")
    started = getattr(getattr(module, "_context", None), "_context_handle", None)
    _forked_from_tensorflow = started is not None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)
