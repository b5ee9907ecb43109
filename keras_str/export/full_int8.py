"""Weights and activations in 8 bits, with their ranges taken from example images."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema
from tensorflow.lite.python.convert import mlir_quantize

from keras_str.export.flatbuffer import packed

# Ops are told by their scopes. All else stays in float: 256 levels cannot address a pixel to a
# fraction, nor hold a product of probabilities.
NETWORKS = re.compile(r"/(localiser|network|encoder|sequence|key|step|logits)(_\d+)*/")
COORDINATES = re.compile(r"/offsets(_\d+)*/")


def convert_to_full_int8(converter: Any, examples: Sequence[np.ndarray]) -> bytes:
    # The public options cannot leave chosen ops in float, so the two halves are run apart.
    converter.representative_dataset = lambda: ([pixels[None]] for pixels in examples)
    converter._experimental_calibrate_only = True
    tree = schema.ModelT.InitFromPackedBuf(converter.convert(), 0)
    in_float = []
    for graph in tree.subgraphs:
        ranged: set[int] = set()
        for op in graph.operators:
            name = graph.tensors[op.outputs[0]].name.decode()
            if _stays_float(name):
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
