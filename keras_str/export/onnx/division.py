"""`//` and `%` of integers. tf2onnx's own would round a negative quotient towards zero."""

from typing import Any

import numpy as np
from tf2onnx import utils
from tf2onnx.onnx_opset.math import FloorDiv, FloorMod


def _of_integers(graph: Any, node: Any) -> bool:
    return np.issubdtype(utils.map_onnx_to_numpy_type(graph.get_dtype(node.input[0])), np.integer)


def _floor_mod(graph: Any, node: Any, *_: Any) -> None:
    if _of_integers(graph, node):
        node.type = "Mod"  # which has the divisor's sign
    else:
        FloorMod.version_7(graph, node)


def _floor_div(graph: Any, node: Any, *_: Any) -> None:
    if _of_integers(graph, node):
        dividend, divisor = node.input
        remainder = graph.make_node("Mod", [dividend, divisor]).output[0]
        multiple = graph.make_node("Sub", [dividend, remainder]).output[0]
        graph.replace_inputs(node, [multiple, divisor])
    FloorDiv.version_6(graph, node)


HANDLERS = {"FloorMod": (_floor_mod, ["Mod"]), "FloorDiv": (_floor_div, ["Div"])}
