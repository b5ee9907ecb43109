import struct
import threading
from pathlib import Path

import numpy as np
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter

from keras_str.config.metadata import KEY, Metadata
from keras_str.errors import ModelError
from keras_str.reading.runtimes import Arrays
from keras_str.system.backend import muted


class TFLiteRuntime:
    def __init__(self, path: Path, threads: int | None = None) -> None:
        content = path.read_bytes()
        try:
            with muted():  # LiteRT announces its delegate
                self._interpreter = Interpreter(model_content=content, num_threads=threads or 1)
                self._interpreter.allocate_tensors()
            stored = _stored_metadata(content)
        except (ValueError, RuntimeError, TypeError, struct.error) as error:
            raise ModelError(f"{path}: damaged, or not a TFLite model") from error
        self.config = Metadata.from_json(stored, path).model
        runner = self._interpreter.get_signature_runner()
        self._input = runner.get_input_details()["pixels"]["index"]
        self._outputs = {name: d["index"] for name, d in runner.get_output_details().items()}
        self._lock = threading.Lock()

    def run(self, pixels: np.ndarray) -> Arrays:
        if len(pixels) == 1:
            return self._run_one(pixels)
        rows = [self._run_one(image[None]) for image in pixels]
        return {name: np.concatenate([row[name] for row in rows]) for name in self._outputs}

    def _run_one(self, pixels: np.ndarray) -> Arrays:
        with self._lock:
            self._interpreter.set_tensor(self._input, pixels)
            self._interpreter.invoke()
            return {name: self._interpreter.get_tensor(i) for name, i in self._outputs.items()}


def _stored_metadata(content: bytes) -> bytes | None:
    model = schema.Model.GetRootAs(content)
    for entry in map(model.Metadata, range(model.MetadataLength())):
        if entry.Name() == KEY.encode():
            return model.Buffers(entry.Buffer()).DataAsNumpy().tobytes()
    return None
