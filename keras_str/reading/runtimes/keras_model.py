import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from keras_str.model.detector import Detector
from keras_str.model.recognizer import Recognizer
from keras_str.model.signatures import signatures
from keras_str.reading.runtimes.base import Arrays, Runtime
from keras_str.system.backend import lone_images_are_slow, refuse_after_fork, tensorflow

# The signatures whose outputs have a row for each image.
PER_IMAGE = ("pixels", "line", "photo", "stages")


class KerasRuntime(Runtime):
    """The only runtime that shows each stage's outputs."""

    needs_tensorflow = True

    def __init__(self, model: Recognizer | Detector) -> None:
        refuse_after_fork()
        self.model, self.functions = model, signatures(model, doubled=lone_images_are_slow())
        if isinstance(model, Recognizer):
            self.config = model.config
            self.functions["stages"] = tensorflow().function(
                lambda pixels: _stages(model, pixels), self.functions["pixels"].input_signature
            )
        else:
            self.detector = model.config
        self.signatures = frozenset(self.functions)

    def call(self, signature: str, **inputs: np.ndarray) -> Arrays:
        rows = slice(None)
        if signature in PER_IMAGE and len(*inputs.values()) == 1 and lone_images_are_slow():
            inputs, rows = {name: np.repeat(x, 2, axis=0) for name, x in inputs.items()}, slice(1)
        return {name: t.numpy()[rows] for name, t in self.functions[signature](**inputs).items()}

    def opener(self) -> Callable[[], Runtime]:
        kind = Detector if isinstance(self.model, Detector) else Recognizer
        return functools.partial(_rebuilt, kind, self.model.get_config(), self.model.get_weights())


def _rebuilt(kind: Any, config: dict[str, Any], weights: list[np.ndarray]) -> Runtime:
    refuse_after_fork()
    model = kind.from_config(config)
    model.set_weights(weights)
    return KerasRuntime(model)


def _stages(model: Recognizer, pixels: Any) -> dict[str, Any]:
    """`tokens` and `attention`, with the rectifier's `grid`, `points` or `offsets` if any."""
    results = model.run_stages(pixels)
    geometry = {k: v for k, v in results.get("rectifier", {}).items() if k != "output"}
    return {**geometry, **{key: results["decoder"][key] for key in ("tokens", "attention")}}
