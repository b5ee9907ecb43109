"""One runtime per model format. Only those that need TensorFlow import it."""

import os
from typing import TYPE_CHECKING

from keras_str.config.locating import MISTAKEN, locate_model
from keras_str.errors import ModelError
from keras_str.reading.runtimes.base import Runtime
from keras_str.reading.runtimes.onnx_file import OnnxRuntime
from keras_str.reading.runtimes.saved_model import SavedModelRuntime
from keras_str.system.backend import refuse_after_fork
from keras_str.system.files import StrPath

if TYPE_CHECKING:
    from keras_str.model.detector import Detector
    from keras_str.model.recognizer import Recognizer


def open_runtime(model: "StrPath | Recognizer | Detector", threads: int | None = None) -> Runtime:
    """From a bundled name, a run folder, a saved or exported model, or one in memory."""
    if isinstance(model, str | os.PathLike):
        path = locate_model(model)
        suffix = path.suffix.lower()
        if path.is_dir():
            return SavedModelRuntime(path)
        if suffix == ".onnx":
            return OnnxRuntime(path, threads)
        if suffix == ".tflite":
            from keras_str.reading.runtimes.tflite import TFLiteRuntime

            return TFLiteRuntime(path, threads)
        if suffix != ".keras":
            is_torch = suffix in (".pth", ".pt")
            hint = "; `keras-str import-clova` converts PyTorch checkpoints" if is_torch else ""
            raise ModelError(f"{path}: expected a .keras, .tflite or .onnx file, or a folder{hint}")
    refuse_after_fork()
    from keras_str.model.saving import load_network
    from keras_str.reading.runtimes.keras_model import KerasRuntime

    return KerasRuntime(load_network(model))


def open_detector(detector: "StrPath | Detector", threads: int | None = None) -> Runtime:
    runtime = open_runtime(detector, threads)
    if "photo" not in runtime.signatures:
        raise ModelError(f"{name_of(detector)}: {MISTAKEN['Recognizer']}")
    return runtime


def name_of(model: object) -> str:
    return os.fsdecode(model) if isinstance(model, str | os.PathLike) else "the model"
