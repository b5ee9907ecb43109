from pathlib import Path

import numpy as np

from keras_str.config.metadata import KEY, Metadata
from keras_str.errors import ModelError, how_to_install
from keras_str.reading.runtimes.base import Arrays, Runtime

# An ONNX graph has one set of outputs. Another signature is chosen by feeding its first input, and
# answers through these of the word look's outputs.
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
            import onnxruntime
        except ImportError as error:
            raise ModelError(f"{path}: needs ONNX Runtime; {how_to_install('onnx')}") from error
        content = content or path.read_bytes()
        self._arguments = path, threads, content
        options = onnxruntime.SessionOptions()
        options.log_severity_level, options.intra_op_num_threads = 3, threads or 0
        try:
            self._session = onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
        except Exception as error:  # its errors share no narrower base class
            raise ModelError(f"{path}: damaged, or not an ONNX model ({error!s:.200})") from error
        stored = self._session.get_modelmeta().custom_metadata_map.get(KEY)
        metadata = Metadata.from_json(stored, path)
        self.config, main = metadata.model, "photo" if metadata.detector else "pixels"
        self._names = [output.name for output in self._session.get_outputs()]
        optional = {entry.name for entry in self._session.get_overridable_initializers()}
        self.signatures = frozenset([main, *(s for s in SELECTORS if SELECTORS[s] in optional)])

    def call(self, signature: str, **inputs: np.ndarray) -> Arrays:
        if signature != "photo":
            inputs.setdefault("pixels", np.zeros((0, *self.config.input.shape), np.uint8))
        outputs = dict(zip(self._names, self._session.run(None, inputs), strict=True))
        if signature == "step":  # they travel with an axis of steps
            outputs |= {name: outputs[name][:, 0] for name in ("logits", "positions")}
        carriers = CARRIERS.get(signature)
        return {name: outputs[carriers[name]] for name in carriers} if carriers else outputs
