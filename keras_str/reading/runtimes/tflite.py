import functools
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter

from keras_str.config.locating import PRETRAINED
from keras_str.config.metadata import KEY, Metadata
from keras_str.errors import ModelError
from keras_str.reading.runtimes.base import HYPOTHESES, Arrays, Runtime
from keras_str.reading.runtimes.pool import InterpreterPool
from keras_str.system.native_logs import muted

# A recogniser of fewer bytes gains less from threads within a call than from an interpreter each.
SMALL_MODEL = 8_000_000
MAIN = "serving_default"
Runners = dict[str, Callable[..., Arrays]]


class TFLiteRuntime(Runtime):
    def __init__(
        self, path: Path, threads: int | None = None, content: bytes | None = None
    ) -> None:
        content = content or path.read_bytes()
        self._arguments = path, threads, content
        self.concurrency = max(threads or 1, 1) if len(content) < SMALL_MODEL else 1
        open_interpreter = functools.partial(_open_interpreter, path, content)
        self._pool = InterpreterPool(open_interpreter, threads or 1, self.concurrency)
        with self._pool.borrowed() as runners:  # verifies the file before Python follows offsets
            keys = list(runners)
        with _blaming(path):
            stored = _stored_metadata(content)
        metadata = Metadata.from_json(stored, path)
        self._describe(metadata)
        self._main = metadata.main_signature
        if self._main != "pixels" and self.concurrency > 1:  # a photo is large enough to share out
            self.concurrency = 1
            self._pool = InterpreterPool(open_interpreter, threads or 1, 1)
        self.signatures = frozenset(key.replace(MAIN, self._main) for key in keys)

    def call(self, signature: str, **inputs: np.ndarray) -> Arrays:
        with self._pool.borrowed() as runners:
            run = runners[MAIN if signature == self._main else signature]
            if signature in ("pixels", "line", "photo"):  # each has one input, of its own name
                return _joined([run(**{signature: image[None]}) for image in inputs[signature]])
            return _step(run, **inputs) if signature == "step" else run(**inputs)

    def opener(self) -> Callable[[], Runtime]:
        path, threads, _ = self._arguments
        if path.parent == PRETRAINED:  # every worker has its own copy, perhaps elsewhere
            return functools.partial(_open_bundled, path.name, threads)
        return super().opener()


def _open_interpreter(path: Path, content: bytes, threads: int) -> Runners:
    with _blaming(path), muted():  # LiteRT announces its delegate
        interpreter = Interpreter(model_content=content, num_threads=threads)
        interpreter.allocate_tensors()
    keys = interpreter.get_signature_list()
    return {key: interpreter.get_signature_runner(key) for key in keys}


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, RuntimeError, TypeError, struct.error) as error:
        raise ModelError(f"{path}: damaged, or not a TFLite model") from error


def _step(
    step: Callable[..., Arrays], state: np.ndarray, symbols: np.ndarray, **shared: np.ndarray
) -> Arrays:
    count = len(symbols)
    groups = np.arange(count + -count % HYPOTHESES).reshape(-1, HYPOTHESES) % count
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
