"""Sums and minima over segments. tf2onnx's own would pad every segment to the longest."""

from typing import Any

import numpy as np
from onnx import numpy_helper
from tf2onnx import utils


def _scatter(graph: Any, node: Any, name: str, arguments: list[str]) -> None:
    """Of vectors, as `ScatterElements` into a table of neutral values."""
    (reduction,), (values, owners, count) = arguments[-1:], node.input
    kind = np.dtype(utils.map_onnx_to_numpy_type(graph.get_dtype(values)))
    largest = (np.finfo if kind.kind == "f" else np.iinfo)(kind).max
    neutral = numpy_helper.from_array(np.array([largest * (reduction == "min")], kind))

    def made(op: str, *inputs: str, **attributes: Any) -> str:
        return graph.make_node(op, list(inputs), attributes).output[0]

    flat = graph.make_const(utils.make_name("flat"), np.array([-1], np.int64)).output[0]
    size = made("Reshape", made("Cast", count, to=utils.map_numpy_to_onnx_dtype(np.int64)), flat)
    graph.replace_inputs(node, [made("ConstantOfShape", size, value=neutral), owners, values])
    node.type = "ScatterElements"
    node.attr.clear()
    node.set_attr("reduction", reduction)


HANDLERS = {
    "UnsortedSegmentSum": (_scatter, ["ScatterElements", "add"]),
    "UnsortedSegmentMin": (_scatter, ["ScatterElements", "min"]),
}
