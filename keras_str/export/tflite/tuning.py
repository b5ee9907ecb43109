"""Changes to a converted file that make LiteRT quicker, and leave its results as they are."""

import copy

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from keras_str.export.tflite.flatbuffer import add_buffer

PADDED_CHANNELS = 8
Op = schema.BuiltinOperator


def keep_thin_kernels_in_float(tree: schema.ModelT) -> None:
    """Integer convolutions pad their channels, which makes one over RGB slower than in float."""
    for graph in tree.subgraphs:
        for op in _ops(tree, graph, Op.CONV_2D):
            kernel = graph.tensors[op.inputs[1]]
            if kernel.type == schema.TensorType.INT8 and kernel.shape[3] < PADDED_CHANNELS:
                levels = tree.buffers[kernel.buffer].data.view(np.int8).reshape(kernel.shape[0], -1)
                values = levels * np.asarray(kernel.quantization.scale, np.float32)[:, None]
                kernel.type, kernel.quantization = schema.TensorType.FLOAT32, None
                kernel.buffer = add_buffer(tree, values.tobytes())


def put_constant_factors_on_the_right(tree: schema.ModelT) -> None:
    """The spline's matrix is on the left to escape rounding, but the CPU delegate refuses that.

    Swapping a product's factors transposes it, so the transposition after it then runs backwards.
    """
    for graph in tree.subgraphs:
        turns = {op.inputs[0]: op for op in _ops(tree, graph, Op.TRANSPOSE)}
        for op in _ops(tree, graph, Op.FULLY_CONNECTED):
            left, right, bias = op.inputs
            turn, offsets = turns.get(op.outputs[0]), set(_floats(tree, graph, bias))
            if turn is None or len(offsets) != 1 or not _floats(tree, graph, left).size:
                continue
            longer = copy.copy(graph.tensors[bias])
            longer.shape = graph.tensors[left].shape[:1]
            longer.buffer = add_buffer(tree, np.full(longer.shape, offsets.pop()).tobytes())
            graph.tensors.append(longer)
            op.inputs = [right, left, len(graph.tensors) - 1]
            op.outputs, turn.outputs = turn.outputs, op.outputs
            turn.inputs = [*op.outputs, turn.inputs[1]]
            graph.operators.remove(turn)
            graph.operators.insert(graph.operators.index(op) + 1, turn)


def _floats(tree: schema.ModelT, graph: schema.SubGraphT, index: int) -> np.ndarray:
    """A float32 constant's values, and none for any other tensor."""
    tensor = graph.tensors[index]
    data = tree.buffers[tensor.buffer].data
    if index < 0 or data is None or tensor.type != schema.TensorType.FLOAT32:
        return np.zeros(0, np.float32)
    return data.view(np.float32)


def _ops(tree: schema.ModelT, graph: schema.SubGraphT, kind: int) -> list[schema.OperatorT]:
    return [op for op in graph.operators if tree.operatorCodes[op.opcodeIndex].builtinCode == kind]
