"""ONNX through tf2onnx."""

import gc
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import tensorflow as tf

from keras_str.config.base import suggest
from keras_str.config.metadata import KEY, Metadata
from keras_str.errors import ConfigError, ExportError, how_to_install
from keras_str.export.graph import portable_copy
from keras_str.export.onnx.branches import copy_weights_into_branches
from keras_str.export.readers import STAND_IN, reader_function
from keras_str.model.network import Network
from keras_str.model.signatures import Function, signatures
from keras_str.reading.planning import Plan
from keras_str.reading.runtimes.onnx_file import DOMAIN, make_main
from keras_str.system.native_logs import is_verbose

# The first with `BitwiseXor`, which the word prior needs.
OPSET = 18


def write_onnx(
    models: Sequence[Network],
    path: Path,
    metadata: Metadata,
    plan: Plan | None,
    signature: str = "crop",
) -> None:
    try:
        import tf2onnx  # noqa: F401
    except ImportError as error:
        raise ExportError(f"ONNX export needs tf2onnx; {how_to_install('onnx')}") from error

    from keras_str.export.onnx.linking import link, move_unused_weights

    functions = {n: f for model in models for n, f in signatures(portable_copy(model)).items()}
    if plan is None:
        proto = _converted(functions["photo"])
    elif signature not in (known := ["crop", *functions]):
        raise ConfigError(f"this model has no signature {signature!r}; {suggest(signature, known)}")
    else:
        proto = _converted(reader_function(functions, metadata, plan))
        link(proto, {name: _converted(function).graph for name, function in functions.items()})
        if signature != "crop":
            make_main(proto, signature)
        move_unused_weights(proto)
    proto.metadata_props.add(key=KEY, value=metadata.model_dump_json())
    path.write_bytes(proto.SerializeToString())


def _converted(function: Function) -> Any:
    """The steps of `tf2onnx.convert.from_function`, which would write a broken graph after an
    error, and copy the whole graph before each of its optimiser's passes.

    A reader has no weights, so it is neither frozen nor optimised. With its nested loops that takes
    a minute, and leaves functions behind on which the next export would fail.
    """
    from tf2onnx import convert, tf_loader, tfonnx

    from keras_str.export.onnx import division, segments

    gc.collect()  # the last conversion's graphs hold many copies of the weights, in cycles
    stand_in: dict[str, Any] = {STAND_IN: (convert.make_default_custom_op_handler(DOMAIN), [])}
    traced = function.get_concrete_function()
    inputs, outputs = (
        [tensor.name for tensor in tensors if tensor.dtype != tf.resource]
        for tensors in (traced.inputs, traced.outputs)
    )
    if has_weights := len(inputs) < len(traced.inputs):
        with tf.device("/CPU:0"):
            frozen = tf_loader.from_function(traced, inputs, outputs)
        copy_weights_into_branches(frozen)
    else:
        frozen = traced.graph.as_graph_def(add_shapes=True)
    with tf.Graph().as_default() as imported, _without_warnings():
        tf.import_graph_def(frozen, name="")
        graph = tfonnx.process_tf_graph(
            imported,
            opset=OPSET,
            custom_op_handlers=division.HANDLERS | segments.HANDLERS | stand_in,
            input_names=inputs,
            output_names=outputs,
            tensors_to_rename=convert.tensor_names_from_structed(traced, inputs, outputs),
        )
        if has_weights:
            _optimise(graph)
        proto = graph.make_model("keras-str", graph_name=traced.name.decode())
    _round_scales_up(proto.graph)
    return proto


def _optimise(graph: Any) -> None:
    """After each of some 40 passes, tf2onnx would copy the weights, and protobuf frees no copy."""
    from tf2onnx import optimizer

    def update_all_but_constants() -> None:
        for node in (node for node in graph.get_nodes() if not node.is_const()):
            node.update_proto()

    graph.update_proto = update_all_but_constants
    optimizer.optimize_graph(graph, catch_errors=False)
    del graph.update_proto


@contextmanager
def _without_warnings() -> Iterator[None]:
    """tf2onnx warns of each shape that it cannot infer, and a free size is one."""
    log = logging.getLogger("tf2onnx")
    level = log.level
    log.setLevel(level if is_verbose() else logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)


def _round_scales_up(graph: Any) -> None:
    """tf2onnx gives a resize as a ratio, and ONNX rounds the size down: 11 × (100 / 11) is 99."""
    from onnx import numpy_helper

    names = {node.input[2] for node in graph.node if node.op_type == "Resize"}
    for constant in graph.initializer:
        if constant.name in names:
            scales = numpy_helper.to_array(constant)
            raised = np.where(scales % 1, scales * np.float32(1 + 3e-7), scales)
            constant.CopyFrom(numpy_helper.from_array(raised, constant.name))
