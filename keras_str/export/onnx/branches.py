"""Joining a model's signatures into one ONNX graph, with each weight stored once."""

import hashlib
from collections.abc import Iterator, Mapping

import numpy as np
import onnx
from onnx import helper, numpy_helper

from keras_str.reading.runtimes.onnx_file import CARRIERS, SELECTORS

RANKS = {"tokens": 2, "scores": 2, "confidence": 1, "logits": 3, "positions": 3}


def joined(graphs: Mapping[str, onnx.GraphProto]) -> onnx.GraphProto:
    """The word look's input and outputs. The other inputs may be left out, and are then empty."""
    words = graphs["pixels"]
    outputs = [_value(output.name, output) for output in words.output]
    inputs = [entry for graph in graphs.values() for entry in graph.input]
    weights = {entry.name: _empty(entry) for entry in inputs[1:]}
    rest = _branch("pixels", words, outputs, weights)
    for name in (name for name in graphs if name != "pixels"):
        branch = _branch(name, graphs[name], outputs, weights)
        chosen = [_value(f"{name}?/{output.name}", output) for output in outputs]
        names = [value.name for value in chosen]
        nodes = [
            helper.make_node("Size", [SELECTORS[name]], [f"{name}?/size"]),
            helper.make_node("Cast", [f"{name}?/size"], [f"{name}?"], to=onnx.TensorProto.BOOL),
            helper.make_node("If", [f"{name}?"], names, then_branch=branch, else_branch=rest),
        ]
        rest = helper.make_graph(nodes, f"{name}?", [], chosen)
    nodes[-1].output[:] = [output.name for output in outputs]
    return helper.make_graph(nodes, words.name, inputs, outputs, list(weights.values()))


def _branch(
    name: str,
    graph: onnx.GraphProto,
    outputs: list[onnx.ValueInfoProto],
    weights: dict[str, onnx.TensorProto],
) -> onnx.GraphProto:
    """`graph` under names of its own, with its weights moved to `weights`."""
    names = {entry.name: entry.name for entry in graph.input} | {"": ""}
    every = list(_with_inner(graph))
    for part in every:
        for weight in part.initializer:
            values = numpy_helper.to_array(weight)
            digest = hashlib.sha256(f"{values.dtype}{values.shape}".encode() + values.tobytes())
            key = names[weight.name] = f"weight/{digest.hexdigest()[:16]}"
            weights[key] = numpy_helper.from_array(values, key)
        del part.initializer[:], part.value_info[:]

    def renamed(old: str) -> str:
        return names.get(old, f"{name}/{old}")

    for part in every:
        for node in part.node:
            node.name = f"{name}/{node.name}"
            node.input[:], node.output[:] = map(renamed, node.input), map(renamed, node.output)
        for value in (*part.input, *part.output) if part is not graph else ():
            value.name = renamed(value.name)
    carried = {slot: own for own, slot in CARRIERS.get(name, {o: o for o in RANKS}).items()}
    ranks = {output.name: len(output.type.tensor_type.shape.dim) for output in graph.output}
    nodes, results = list(graph.node), [_value(f"{name}!/{o.name}", o) for o in outputs]
    for output, result in zip(outputs, results, strict=True):
        if (own := carried.get(output.name)) is None:
            nodes.append(helper.make_node("Constant", [], [result.name], value=_empty(result)))
        elif name == "step" and ranks[own] < RANKS[output.name]:
            weights["steps_axis"] = numpy_helper.from_array(np.array([1]), "steps_axis")
            nodes.append(helper.make_node("Unsqueeze", [renamed(own), "steps_axis"], [result.name]))
        else:
            nodes.append(helper.make_node("Identity", [renamed(own)], [result.name]))
    return helper.make_graph(nodes, name, [], results)


def _with_inner(graph: onnx.GraphProto) -> Iterator[onnx.GraphProto]:
    yield graph
    for attribute in (a for node in graph.node for a in node.attribute if a.HasField("g")):
        yield from _with_inner(attribute.g)


def _value(name: str, like: onnx.ValueInfoProto) -> onnx.ValueInfoProto:
    """Of the same type and rank, but of any size."""
    kind = like.type.tensor_type
    return helper.make_tensor_value_info(name, kind.elem_type, [None] * len(kind.shape.dim))


def _empty(value: onnx.ValueInfoProto) -> onnx.TensorProto:
    """A default for an input, whose first axis becomes free so that it can hold nothing."""
    kind = value.type.tensor_type
    kind.shape.dim[0].Clear()
    sizes = [size.dim_value for size in kind.shape.dim]
    return helper.make_tensor(value.name, kind.elem_type, sizes, [])
