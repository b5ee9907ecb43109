"""One runtime per model format. Only those that need TensorFlow import it."""

from pathlib import Path
from typing import Protocol

import numpy as np

from keras_str.config import ModelConfig
from keras_str.errors import ModelError

Arrays = dict[str, np.ndarray]


class Runtime(Protocol):
    config: ModelConfig

    def run(self, pixels: np.ndarray) -> Arrays:
        """The outputs of `Recognizer` for a uint8 batch. Safe to call from several threads."""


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
        from keras_str.model.saving import load_model
        from keras_str.reading.runtimes.keras_model import KerasRuntime

        return KerasRuntime(load_model(path))
    hint = (
        "; `keras-str import-clova` converts PyTorch checkpoints"
        if suffix in (".pth", ".pt")
        else ""
    )
    raise ModelError(f"{path}: expected a .keras, .tflite or .onnx file, or a folder{hint}")
