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
DENSE = schema.BuiltinOperator.FULLY_CONNECTED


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
    in_float = []
    for graph in tree.subgraphs:
        ranged: set[int] = set()
        for op in graph.operators:
            name = graph.tensors[op.outputs[0]].name.decode()
            # An op that ends a signature is named after the output, and loses its scope.
            is_dense = tree.operatorCodes[op.opcodeIndex].builtinCode == DENSE
            if _stays_float(name) and not (is_dense and op.outputs[0] in graph.outputs):
                in_float.append(name)
            else:
                ranged.update(op.inputs, op.outputs)
        # A range on the sampler's concatenation would displace the image's own, and leave the
        # first layers of a localiser in float.
        for index in set(range(len(graph.tensors))) - ranged:
            graph.tensors[index].quantization = None
    return mlir_quantize(packed(tree), denylisted_nodes=in_float)


def _stays_float(name: str) -> bool:
    return not NETWORKS.search(name.split(";")[0]) or bool(COORDINATES.search(name))
