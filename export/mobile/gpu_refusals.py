"""List the ops of a .tflite file that the mobile GPU delegate leaves to the CPU.

    python gpu_refusals.py MODEL.tflite

The rules are those of tensorflow/lite/tools/versioning/gpu_compatibility.cc that bear on these
models. The analysers of LiteRT and TensorFlow run, but as their wheels are built they pass every
file, even one with a loop.
"""

import sys
from collections import Counter
from pathlib import Path

from ai_edge_litert import schema_py_generated as schema

OP_NAMES = {code: name for name, code in vars(schema.BuiltinOperator).items() if name.isupper()}
HAVE_KERNELS = frozenset(
    """ABS ADD ADD_N AVERAGE_POOL_2D BATCH_MATMUL CAST CEIL CONCATENATION CONV_2D CUMSUM
    DEPTHWISE_CONV_2D DEQUANTIZE DIV EMBEDDING_LOOKUP EQUAL EXP FLOOR FLOOR_DIV FLOOR_MOD
    FULLY_CONNECTED GATHER GELU GREATER GREATER_EQUAL LEAKY_RELU LESS LESS_EQUAL LOG LOGICAL_AND
    LOGICAL_NOT LOGICAL_OR LOGISTIC MAXIMUM MAX_POOL_2D MEAN MINIMUM MIRROR_PAD MUL NEG NOT_EQUAL
    ONE_HOT PACK PAD PADV2 POW QUANTIZE REDUCE_ALL REDUCE_ANY REDUCE_MAX REDUCE_MIN REDUCE_PROD RELU
    RELU6 RELU_N1_TO_1 RESHAPE RESIZE_BILINEAR RESIZE_NEAREST_NEIGHBOR REVERSE_V2 ROUND RSQRT SELECT
    SELECT_V2 SLICE SOFTMAX SPLIT SPLIT_V SQRT SQUARE SQUARED_DIFFERENCE STRIDED_SLICE SUB SUM TANH
    TILE TRANSPOSE TRANSPOSE_CONV""".split()
)
TYPES = schema.TensorType
CASTS = {frozenset((TYPES.FLOAT32, other)) for other in (TYPES.FLOAT32, TYPES.INT32, TYPES.BOOL)}


def refusals(content: bytes) -> Counter[tuple[str, str]]:
    """How often each op of the looks is refused, and why. A loop's body goes with the loop."""
    model, refused = schema.ModelT.InitFromPackedBuf(content, 0), Counter[tuple[str, str]]()
    looks = (s for s in model.signatureDefs if s.signatureKey in (b"serving_default", b"line"))
    for graph in (model.subgraphs[look.subgraphIndex] for look in looks):
        for op in graph.operators:
            name = OP_NAMES[model.operatorCodes[op.opcodeIndex].builtinCode]
            if reason := _reason(name, op, graph):
                refused[name, reason] += 1
    return refused


def _reason(name: str, op: schema.OperatorT, graph: schema.SubGraphT) -> str | None:
    inputs, output = [graph.tensors[index] for index in op.inputs], graph.tensors[op.outputs[0]]
    if name not in HAVE_KERNELS:
        return "no GPU kernel"
    if name == "CAST" and frozenset((inputs[0].type, output.type)) not in CASTS:
        return "a cast other than between float and int32 or bool"
    if name == "GATHER" and (inputs[1].type != TYPES.INT32 or len(inputs[1].shape) != 1):
        return "indices that are not 1-D int32"
    if name in ("ADD", "MUL") and not _broadcasts(*(list(tensor.shape) for tensor in inputs)):
        return "a broadcast between these ranks"
    if name == "STRIDED_SLICE":
        options = op.builtinOptions
        reshapes = options.shrinkAxisMask or options.newAxisMask or options.ellipsisMask
        if reshapes or len(inputs[0].shape) not in (3, 4):
            return "a slice that changes the rank, or is not 3-D or 4-D"
    if name in ("PAD", "PADV2", "SLICE") and len(inputs[0].shape) not in (3, 4):
        return "an input that is not 3-D or 4-D"
    return None


def _broadcasts(*shapes: list[int]) -> bool:
    low, high = sorted(shapes, key=len)
    if len(low) == len(high) or len(low) < 2:
        return True
    if len(high) != 4:
        return False
    return high[0] == 1 if len(low) == 3 else low in ([1, 1], [high[0], high[3]])


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    for (op_name, why), count in sorted(refusals(Path(sys.argv[1]).read_bytes()).items()):
        print(f"{op_name}\t{count}\t{why}")
