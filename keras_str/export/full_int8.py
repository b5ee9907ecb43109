"""Weights and activations in 8 bits, with their ranges taken from example images."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema
from tensorflow.lite.python.convert import mlir_quantize

# Ops are told by their scopes. All else stays in float: 256 levels cannot address a pixel to a
# fraction, nor hold a product of probabilities.
NETWORKS = re.compile(r"/(localiser|network|encoder|sequence|key|step|logits)(_\d+)*/")
COORDINATES = re.compile(r"/offsets(_\d+)*/")


def convert_to_full_int8(converter: Any, examples: Sequence[np.ndarray]) -> bytes:
    # The public options cannot leave chosen ops in float, so the two halves are run apart.
    converter.representative_dataset = lambda: ([pixels[None]] for pixels in examples)
    converter._experimental_calibrate_only = True
    calibrated = converter.convert()
    names = [
        graph.tensors[op.outputs[0]].name.decode()
        for graph in schema.ModelT.InitFromPackedBuf(calibrated, 0).subgraphs
        for op in graph.operators
    ]
    return mlir_quantize(calibrated, denylisted_nodes=[n for n in names if _stays_float(n)])


def _stays_float(name: str) -> bool:
    return not NETWORKS.search(name.split(";")[0]) or bool(COORDINATES.search(name))
