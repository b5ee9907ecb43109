"""TFLite with builtin ops only, for one image at a time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import tensorflow as tf
from ai_edge_litert import schema_py_generated as schema

from keras_str.config.metadata import KEY, Metadata
from keras_str.export.flatbuffer import packed
from keras_str.export.full_int8 import convert_to_full_int8
from keras_str.export.graph import holding_weights, pixel_function, portable_copy
from keras_str.model.recognizer import Recognizer


def write_tflite(
    model: Recognizer, path: Path, metadata: Metadata, calibration: Sequence[np.ndarray] = ()
) -> None:
    full_int8 = metadata.quantize == "int8-full"
    # The converter's calibration crashes on a loop, and integer accelerators run none.
    model = portable_copy(model, unroll_sequence=True, unroll_decoder=full_int8)
    function = pixel_function(model, batch_size=1).get_concrete_function()
    converter = tf.lite.TFLiteConverter.from_concrete_functions([function], holding_weights(model))
    converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS]
    if metadata.quantize != "none":
        converter.optimizations = [tf.lite.Optimize.DEFAULT]
    if metadata.quantize == "float16":
        converter.target_spec.supported_types = [tf.float16]
    content = convert_to_full_int8(converter, calibration) if full_int8 else converter.convert()

    tree = schema.ModelT.InitFromPackedBuf(content, 0)
    _shorten_names(tree)
    _add_metadata(tree, metadata)
    path.write_bytes(packed(tree))


def _shorten_names(tree: schema.ModelT) -> None:
    """A fused op's name lists all of its parts. Inputs and outputs get the signature's names."""
    for graph in tree.subgraphs:
        for tensor in graph.tensors:
            tensor.name = tensor.name.split(b";")[0].removeprefix(b"recognizer/")
    (signature,) = tree.signatureDefs
    for entry in (*signature.inputs, *signature.outputs):
        tree.subgraphs[signature.subgraphIndex].tensors[entry.tensorIndex].name = entry.name


def _add_metadata(tree: schema.ModelT, metadata: Metadata) -> None:
    buffer, entry = schema.BufferT(), schema.MetadataT()
    buffer.data = np.frombuffer(metadata.model_dump_json().encode(), np.uint8)
    entry.name, entry.buffer = KEY, len(tree.buffers)
    tree.buffers.append(buffer)
    tree.metadata = [*(tree.metadata or ()), entry]
