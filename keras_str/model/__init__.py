"""`Recognizer`: its training step, the labels that it can learn, and its files.

The names below load on first use, so that the label rule needs no TensorFlow.
"""

from importlib import import_module
from typing import Any

__all__ = ["Recognizer", "build_model"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.recognizer"), name)
