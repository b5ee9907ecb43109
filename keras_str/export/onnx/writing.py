"""ONNX through tf2onnx, with a free batch size."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from keras_str.config.metadata import KEY, Metadata
from keras_str.errors import ExportError, how_to_install
from keras_str.export.graph import portable_copy
from keras_str.model.network import Network
from keras_str.model.signatures import signatures

OPSET = 17


def write_onnx(model: Network, path: Path, metadata: Metadata) -> None:
    try:
        import tf2onnx
    except ImportError as error:
        raise ExportError(f"ONNX export needs tf2onnx; {how_to_install('onnx')}") from error

    from keras_str.export.onnx.branches import joined

    protos = {}
    for name, function in signatures(portable_copy(model)).items():
        with _collecting_often():
            protos[name], _ = tf2onnx.convert.from_function(
                function, function.input_signature, opset=OPSET
            )
        _round_scales_up(protos[name].graph)
    proto = next(iter(protos.values()))
    if len(protos) > 1:
        proto.graph.CopyFrom(joined({name: part.graph for name, part in protos.items()}))
    proto.metadata_props.add(key=KEY, value=metadata.model_dump_json())
    path.write_bytes(proto.SerializeToString())


@contextmanager
def _collecting_often() -> Iterator[None]:
    """tf2onnx leaves a copy of all weights in a reference cycle after each of dozens of passes.

    Python collects cycles too rarely to notice. Freezing the older objects makes that cheap.
    """
    thresholds, frozen_by_caller = gc.get_threshold(), gc.get_freeze_count()
    gc.collect()
    if not frozen_by_caller:
        gc.freeze()
        gc.collect()
    gc.set_threshold(thresholds[0], 2, 2)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        if not frozen_by_caller:
            gc.unfreeze()
        gc.collect()


def _round_scales_up(graph: Any) -> None:
    """tf2onnx gives a resize as a ratio, and ONNX rounds the size down: 11 × (100 / 11) is 99."""
    from onnx import numpy_helper

    names = {node.input[2] for node in graph.node if node.op_type == "Resize"}
    for constant in graph.initializer:
        if constant.name in names:
            scales = numpy_helper.to_array(constant)
            raised = np.where(scales % 1, scales * np.float32(1 + 3e-7), scales)
            constant.CopyFrom(numpy_helper.from_array(raised, constant.name))
