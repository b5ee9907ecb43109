"""The stages as Keras layers, usable in any model: `keras_str.layers.TPSRectifier()`.

Every layer that has an entry in `keras_str.config.stages` is exported here by its class name.
"""

from pkgutil import resolve_name
from typing import Any

from keras_str.config.stages import KINDS, StageConfig, entries
from keras_str.system.backend import tensorflow

tensorflow()

_PATHS = [entry.layer for kind in KINDS for entry in entries(kind).values() if entry.layer]
_CLASSES = {path: resolve_name(f"{__name__}.{path}") for path in _PATHS}
globals().update({layer.__name__: layer for layer in _CLASSES.values()})
__all__ = [layer.__name__ for layer in _CLASSES.values()]


def make_stage(config: StageConfig, **arguments: Any) -> Any:
    """The layer that `config` describes, or None for a stage that is left out."""
    if config.layer is None:
        return None
    return _CLASSES[config.layer](**config.model_dump(exclude={"name"}), **arguments)
