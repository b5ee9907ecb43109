"""The stages as Keras layers, usable in any model: `keras_str.layers.TPSRectifier()`.

Every layer that has an entry in `keras_str.config.stages` is exported here by its class name.
"""

from importlib import import_module
from typing import Any

from keras_str.config.stages import KINDS, StageConfig, entries
from keras_str.system.backend import tensorflow

tensorflow()


def _layer_class(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), name)


def make_stage(config: StageConfig, **arguments: Any) -> Any:
    """The layer that `config` describes, or None for a stage that is left out."""
    if config.layer is None:
        return None
    return _layer_class(config.layer)(**config.model_dump(exclude={"name"}), **arguments)


_CLASSES = [_layer_class(e.layer) for kind in KINDS for e in entries(kind).values() if e.layer]
globals().update({layer.__name__: layer for layer in _CLASSES})
__all__ = [layer.__name__ for layer in _CLASSES]
