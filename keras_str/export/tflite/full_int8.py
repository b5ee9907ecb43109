"""Weights and activations in 8 bits, with their ranges taken from example images."""

import re
from collections.abc import Sequence
from typing import Any

from ai_edge_litert import schema_py_generated as schema

from keras_str.errors import ExportError
from keras_str.export.tflite.flatbuffer import packed
from keras_str.reading.runtimes.base import Arrays

# A signature's name, and its inputs.
Example = tuple[str, Arrays]

# Ops are told by their scopes. All else stays in float: 256 levels cannot address a pixel to a
# fraction, nor hold a product of probabilities.
NETWORKS = re.compile(r"(^|/)(localiser|network|encoder|sequence|key|step|(ctc_)?logits)(_\d+)*/")
COORDINATES = re.compile(r"/offsets(_\d+)*/")
Op = schema.BuiltinOperator
# The quantiser gives all the tensors of these one range, even if the op stays in float. That would
# clip an attention decoder's keys to the range of its values, so it must take them for unknown ops.
SHARING = (Op.CONCATENATION, Op.SPLIT, Op.SPLIT_V)


def convert_to_full_int8(converter: Any, examples: Sequence[Example]) -> bytes:
    # The public options cannot leave chosen ops in float, so the two halves are run apart.
    try:
        from tensorflow.lite.python.convert import mlir_quantize

        converter._experimental_calibrate_only  # noqa: B018
    except (ImportError, AttributeError) as error:
        raise ExportError(
            "int8-full needs parts of the converter that this TensorFlow lacks; use int8, or the "
            "TensorFlow in constraints.txt"
        ) from error
    several = len({name for name, _ in examples}) > 1
    converter.representative_dataset = lambda: (e if several else e[1] for e in examples)
    converter._experimental_calibrate_only = True
    tree = schema.ModelT.InitFromPackedBuf(converter.convert(), 0)
    in_float, disguises = [], _Disguises()
    for graph in tree.subgraphs:
        ranged: set[int] = set()
        for op in graph.operators:
            name = graph.tensors[op.outputs[0]].name.decode()
            kind = tree.operatorCodes[op.opcodeIndex].builtinCode
            # An op that ends a signature is named after the output, and loses its scope.
            is_last_dense = kind == Op.FULLY_CONNECTED and op.outputs[0] in graph.outputs
            if _stays_float(name) and not is_last_dense:
                in_float.append(name)
                if kind in SHARING:
                    disguises.put_on(tree, op)
            else:
                ranged.update(op.inputs, op.outputs)
        # A range on the sampler's concatenation would displace the image's own, and leave the
        # first layers of a localiser in float.
        for index in set(range(len(graph.tensors))) - ranged:
            graph.tensors[index].quantization = None
    tree = schema.ModelT.InitFromPackedBuf(
        mlir_quantize(packed(tree), denylisted_nodes=in_float), 0
    )
    disguises.take_off(tree)
    return packed(tree)


class _Disguises:
    """A disguised op is a custom one, whose name is its place in a list of the real ones."""

    def __init__(self) -> None:
        self._real: list[tuple[schema.OperatorCodeT, int, Any]] = []

    def put_on(self, tree: schema.ModelT, op: schema.OperatorT) -> None:
        code = schema.OperatorCodeT()
        code.builtinCode = code.deprecatedBuiltinCode = Op.CUSTOM
        code.customCode = str(len(self._real))
        real = tree.operatorCodes[op.opcodeIndex], op.builtinOptionsType, op.builtinOptions
        self._real.append(real)
        op.opcodeIndex, op.builtinOptionsType, op.builtinOptions = len(tree.operatorCodes), 0, None
        tree.operatorCodes.append(code)

    def take_off(self, tree: schema.ModelT) -> None:
        codes = list(tree.operatorCodes)
        for op in (op for graph in tree.subgraphs for op in graph.operators):
            if name := codes[op.opcodeIndex].customCode:
                code, op.builtinOptionsType, op.builtinOptions = self._real[int(name)]
                tree.operatorCodes[op.opcodeIndex] = code


def _stays_float(name: str) -> bool:
    return not NETWORKS.search(name.split(";")[0]) or bool(COORDINATES.search(name))
