from pathlib import Path

import numpy as np

from keras_str.config.metadata import KEY, Metadata
from keras_str.errors import ModelError, how_to_install
from keras_str.reading.runtimes import Arrays


class OnnxRuntime:
    def __init__(self, path: Path, threads: int | None = None) -> None:
        try:
            import onnxruntime
        except ImportError as error:
            raise ModelError(f"{path}: needs ONNX Runtime; {how_to_install('onnx')}") from error
        options = onnxruntime.SessionOptions()
        options.log_severity_level, options.intra_op_num_threads = 3, threads or 0
        try:
            self._session = onnxruntime.InferenceSession(
                path.read_bytes(), options, ["CPUExecutionProvider"]
            )
        except Exception as error:  # its errors share no narrower base class
            raise ModelError(f"{path}: damaged, or not an ONNX model ({error!s:.200})") from error
        stored = self._session.get_modelmeta().custom_metadata_map.get(KEY)
        self.config = Metadata.from_json(stored, path).model
        self._names = [output.name for output in self._session.get_outputs()]

    def run(self, pixels: np.ndarray) -> Arrays:
        return dict(zip(self._names, self._session.run(None, {"pixels": pixels}), strict=True))
