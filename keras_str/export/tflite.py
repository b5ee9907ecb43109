"""TFLite with builtin ops only, for one image at a time."""

from pathlib import Path

import flatbuffers
import numpy as np
import tensorflow as tf
from ai_edge_litert import schema_py_generated as schema

from keras_str.export.graph import holding_weights, pixel_function, portable_copy
from keras_str.metadata import KEY, Metadata
from keras_str.model import Recognizer


def write_tflite(model: Recognizer, path: Path, metadata: Metadata) -> None:
    model = portable_copy(model, unroll=True)
    function = pixel_function(model, batch_size=1).get_concrete_function()
    converter = tf.lite.TFLiteConverter.from_concrete_functions([function], holding_weights(model))
    converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS]
    if metadata.quantize != "none":
        converter.optimizations = [tf.lite.Optimize.DEFAULT]
    if metadata.quantize == "float16":
        converter.target_spec.supported_types = [tf.float16]
    path.write_bytes(_with_metadata(converter.convert(), metadata))


def _with_metadata(content: bytes, metadata: Metadata) -> bytes:
    model = schema.ModelT.InitFromPackedBuf(content, 0)
    buffer, entry = schema.BufferT(), schema.MetadataT()
    buffer.data = np.frombuffer(metadata.model_dump_json().encode(), np.uint8)
    entry.name, entry.buffer = KEY, len(model.buffers)
    model.buffers.append(buffer)
    model.metadata = [*(model.metadata or ()), entry]
    builder = flatbuffers.Builder(len(content))
    builder.Finish(model.Pack(builder), file_identifier=b"TFL3")
    return bytes(builder.Output())
