"""ONNX has no signatures, so a file's graph is one of them, and the network's are its functions."""

import functools
from pathlib import Path
from typing import Any

import numpy as np

from keras_str.config.metadata import KEY, Metadata
from keras_str.errors import ModelError, how_to_install
from keras_str.reading.runtimes.base import Arrays, Runtime

DOMAIN = "keras_str"
# In format 2, feeding an optional input chose a signature, which answered through these outputs.
SELECTORS = {"line": "line", "begin": "word", "step": "memory"}
CARRIERS = {
    "line": {name: name for name in ("tokens", "scores", "confidence", "logits")}
    | {"extent": "positions"},
    "begin": {"memory": "logits", "state": "scores"},
    "step": {"logits": "logits", "positions": "positions", "next_state": "scores"},
}


class OnnxRuntime(Runtime):
    def __init__(
        self, path: Path, threads: int | None = None, content: bytes | None = None
    ) -> None:
        try:
            import onnx
            import onnxruntime  # noqa: F401
            from google.protobuf.message import DecodeError
        except ImportError as error:
            raise ModelError(f"{path}: needs ONNX Runtime; {how_to_install('onnx')}") from error
        content = content or path.read_bytes()
        self._arguments = path, threads, content
        try:
            model = onnx.ModelProto.FromString(content)
        except DecodeError as error:
            raise ModelError(f"{path}: damaged, or not an ONNX model") from error
        stored = {entry.key: entry.value for entry in model.metadata_props}.get(KEY)
        metadata = Metadata.from_json(stored, path)
        self._describe(metadata)
        main = metadata.main_signature
        inputs = {entry.name for entry in model.graph.input}
        self._functions = {function.name for function in model.functions if not metadata.photo}
        others = (name for name, first in {**SELECTORS, "crop": "image"}.items() if first in inputs)
        self.signatures = frozenset([main, *self._functions, *others])
        self._session = functools.cache(functools.partial(_open_session, *self._arguments))
        self._session(main if self._functions else None)

    def call(self, signature: str, **inputs: np.ndarray) -> Arrays:
        if signature in self._functions:
            return _run(self._session(signature), inputs)
        if signature not in CARRIERS:
            return _run(self._session(None), inputs)
        no_words = np.zeros((0, *self.config.input.shape), np.uint8)
        outputs = _run(self._session(None), {"pixels": no_words, **inputs})
        if signature == "step":  # they travel with an axis of steps
            outputs |= {name: outputs[name][:, 0] for name in ("logits", "positions")}
        return {name: outputs[carrier] for name, carrier in CARRIERS[signature].items()}


def make_main(model: Any, name: str) -> None:
    """Replace an `onnx.ModelProto`'s graph with a call of its function `name`."""
    from onnx import helper

    (function,) = (function for function in model.functions if function.name == name)
    typed, graph = {value.name: value for value in function.value_info}, model.graph
    del graph.node[:], graph.input[:], graph.output[:]
    graph.node.append(helper.make_node(name, function.input, function.output, domain=DOMAIN))
    graph.input.extend(typed[key] for key in function.input if key in typed)
    graph.output.extend(typed[key] for key in function.output)


def _open_session(path: Path, threads: int | None, content: bytes, function: str | None) -> Any:
    import onnx
    import onnxruntime

    if function:
        make_main(model := onnx.ModelProto.FromString(content), function)
        content = model.SerializeToString()
    options = onnxruntime.SessionOptions()
    options.log_severity_level, options.intra_op_num_threads = 3, threads or 0
    try:
        return onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
    except Exception as error:  # its errors share no narrower base class
        raise ModelError(f"{path}: damaged, or not an ONNX model ({error!s:.200})") from error


def _run(session: Any, inputs: Arrays) -> Arrays:
    names = [output.name for output in session.get_outputs()]
    return dict(zip(names, session.run(None, inputs), strict=True))
