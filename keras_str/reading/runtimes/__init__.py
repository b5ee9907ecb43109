"""One runtime per model format. Only those that need TensorFlow import it."""

from pathlib import Path
from typing import Any

import numpy as np

from keras_str.errors import ModelError
from keras_str.reading.runtimes.base import Runtime
from keras_str.system.backend import refuse_after_fork


def open_runtime(path: Path, threads: int | None = None) -> Runtime:
    suffix = path.suffix.lower()
    if path.is_dir():
        from keras_str.reading.runtimes.saved_model import SavedModelRuntime

        return SavedModelRuntime(path)
    if suffix == ".tflite":
        from keras_str.reading.runtimes.tflite import TFLiteRuntime

        return TFLiteRuntime(path, threads)
    if suffix == ".onnx":
        from keras_str.reading.runtimes.onnx_file import OnnxRuntime

        return OnnxRuntime(path, threads)
    if suffix == ".keras":
        refuse_after_fork()
        from keras_str.model.saving import load_network
        from keras_str.reading.runtimes.keras_model import KerasRuntime

        return KerasRuntime(load_network(path))
    hint = (
        "; `keras-str import-clova` converts PyTorch checkpoints"
        if suffix in (".pth", ".pt")
        else ""
    )
    raise ModelError(f"{path}: expected a .keras, .tflite or .onnx file, or a folder{hint}")


def open_weights(kind: str, config: dict[str, Any], weights: list[np.ndarray]) -> Runtime:
    """A Keras model, from its class's name and what its `get_config` and `get_weights` gave."""
    refuse_after_fork()
    from keras_str.model.detector import Detector
    from keras_str.model.recognizer import Recognizer
    from keras_str.reading.runtimes.keras_model import KerasRuntime

    model = (Detector if kind == "Detector" else Recognizer).from_config(config)
    model.set_weights(weights)
    return KerasRuntime(model)
