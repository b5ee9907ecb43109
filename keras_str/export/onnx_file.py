"""ONNX through tf2onnx, with a free batch size."""

from pathlib import Path

from keras_str.errors import ExportError
from keras_str.export.graph import pixel_function, portable_copy
from keras_str.metadata import KEY, Metadata
from keras_str.model import Recognizer

OPSET = 17


def write_onnx(model: Recognizer, path: Path, metadata: Metadata) -> None:
    try:
        import tf2onnx
    except ImportError as error:
        raise ExportError("ONNX export needs the 'onnx' extra of keras-str (tf2onnx)") from error

    function = pixel_function(portable_copy(model), batch_size=None)
    proto, _ = tf2onnx.convert.from_function(function, function.input_signature, opset=OPSET)
    proto.metadata_props.add(key=KEY, value=metadata.model_dump_json())
    path.write_bytes(proto.SerializeToString())
