import functools
import struct
import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter

from keras_str.config.locating import PRETRAINED
from keras_str.config.metadata import KEY, Metadata
from keras_str.errors import ModelError
from keras_str.reading.runtimes.base import Arrays, Runtime
from keras_str.system.native_logs import muted

# A step takes exactly this many hypotheses. With a free number it would run without the delegate.
HYPOTHESES = 8


class TFLiteRuntime(Runtime):
    def __init__(
        self, path: Path, threads: int | None = None, content: bytes | None = None
    ) -> None:
        content = content or path.read_bytes()
        self._arguments = path, threads, content
        try:
            with muted():  # LiteRT announces its delegate
                interpreter = Interpreter(model_content=content, num_threads=threads or 1)
                interpreter.allocate_tensors()
            stored = _stored_metadata(content)
        except (ValueError, RuntimeError, TypeError, struct.error) as error:
            raise ModelError(f"{path}: damaged, or not a TFLite model") from error
        metadata = Metadata.from_json(stored, path)
        self.config, main = metadata.model, "photo" if metadata.detector else "pixels"
        self._runners = {
            key.replace("serving_default", main): interpreter.get_signature_runner(key)
            for key in interpreter.get_signature_list()
        }
        self.signatures = frozenset(self._runners)
        self._lock = threading.Lock()

    def call(self, signature: str, **inputs: np.ndarray) -> Arrays:
        with self._lock:
            if signature in ("pixels", "line", "photo"):  # each has one input, of its own name
                run, images = self._runners[signature], inputs[signature]
                return _joined([run(**{signature: image[None]}) for image in images])
            if signature == "step":
                return self._step(**inputs)
            return self._runners[signature](**inputs)

    def opener(self) -> Callable[[], Runtime]:
        path, threads, _ = self._arguments
        if path.parent == PRETRAINED:  # every worker has its own copy, perhaps elsewhere
            return functools.partial(_open_bundled, path.name, threads)
        return functools.partial(TFLiteRuntime, *self._arguments)

    def _step(self, state: np.ndarray, symbols: np.ndarray, **shared: np.ndarray) -> Arrays:
        count = len(symbols)
        groups = np.arange(count + -count % HYPOTHESES).reshape(-1, HYPOTHESES) % count
        step = self._runners["step"]
        outputs = _joined([step(state=state[g], symbols=symbols[g], **shared) for g in groups])
        return {name: rows[:count] for name, rows in outputs.items()}


def _open_bundled(name: str, threads: int | None) -> Runtime:
    return TFLiteRuntime(PRETRAINED / name, threads)


def _joined(parts: list[Arrays]) -> Arrays:
    if len(parts) == 1:
        return parts[0]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _stored_metadata(content: bytes) -> bytes | None:
    model = schema.Model.GetRootAs(content)
    for entry in map(model.Metadata, range(model.MetadataLength())):
        if entry.Name() == KEY.encode():
            return model.Buffers(entry.Buffer()).DataAsNumpy().tobytes()
    return None
