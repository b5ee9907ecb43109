"""List the ops of a .tflite file that the mobile GPU delegate leaves to the CPU.

    python gpu_refusals.py MODEL.tflite

The rules are those of tensorflow/lite/tools/versioning/gpu_compatibility.cc that bear on these
models. TensorFlow's own analyser is no help: as its wheel is built, it passes every file.
"""

import sys
from collections import Counter
from pathlib import Path

from ai_edge_litert import schema_py_generated as schema

OP_NAMES = {code: name for name, code in vars(schema.BuiltinOperator).items() if name.isupper()}
HAVE_KERNELS = frozenset(
    """ABS ADD AVERAGE_POOL_2D BATCH_MATMUL CAST CONCATENATION CONV_2D DEPTHWISE_CONV_2D DEQUANTIZE
    DIV EQUAL EXP FLOOR FULLY_CONNECTED GATHER GREATER GREATER_EQUAL LESS LESS_EQUAL LOG LOGICAL_AND
    LOGISTIC MAXIMUM MAX_POOL_2D MEAN MINIMUM MUL NEG NOT_EQUAL ONE_HOT PACK PAD QUANTIZE REDUCE_MAX
    RELU RESHAPE RESIZE_BILINEAR RSQRT SELECT SELECT_V2 SLICE SOFTMAX SPLIT SPLIT_V SQRT SQUARE
    SQUARED_DIFFERENCE STRIDED_SLICE SUB SUM TANH TILE TRANSPOSE""".split()
)
TYPES = schema.TensorType
CASTS = {frozenset((TYPES.FLOAT32, other)) for other in (TYPES.FLOAT32, TYPES.INT32, TYPES.BOOL)}


def refusals(content: bytes) -> Counter[tuple[str, str]]:
    """How often each op is refused, and why. A loop's body stays on the CPU with the loop."""
    model = schema.ModelT.InitFromPackedBuf(content, 0)
    graph, refused = model.subgraphs[0], Counter[tuple[str, str]]()
    for op in graph.operators:
        name = OP_NAMES[model.operatorCodes[op.opcodeIndex].builtinCode]
        if reason := _reason(name, op, graph, model):
            refused[name, reason] += 1
    return refused


def _reason(
    name: str, op: schema.OperatorT, graph: schema.SubGraphT, model: schema.ModelT
) -> str | None:
    inputs, output = [graph.tensors[index] for index in op.inputs], graph.tensors[op.outputs[0]]
    if name not in HAVE_KERNELS:
        return "no GPU kernel"
    if name == "CAST" and frozenset((inputs[0].type, output.type)) not in CASTS:
        return "a cast other than between float and int32 or bool"
    if name == "FULLY_CONNECTED" and model.buffers[inputs[0].buffer].data is not None:
        return "a constant input"
    if name == "GATHER" and (inputs[0].type == TYPES.INT32 or len(inputs[1].shape) != 1):
        return "integer values, or indices that are not 1-D"
    if name == "MUL" and all(list(tensor.shape) != list(output.shape) for tensor in inputs):
        same_rank = len(inputs[0].shape) == len(inputs[1].shape)
        return "both inputs are broadcast" if same_rank else None
    if name == "STRIDED_SLICE":
        options = op.builtinOptions
        reshapes = options.shrinkAxisMask or options.newAxisMask or options.ellipsisMask
        if reshapes or len(inputs[0].shape) not in (3, 4):
            return "a slice that changes the rank, or is not 3-D or 4-D"
    if name == "PAD" and len(inputs[0].shape) not in (3, 4):
        return "padding that is not 3-D or 4-D"
    return None


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    for (op_name, why), count in sorted(refusals(Path(sys.argv[1]).read_bytes()).items()):
        print(f"{op_name}\t{count}\t{why}")
