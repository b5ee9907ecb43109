"""One ONNX model from several converted ones: `crop` as its graph, and the rest as functions."""

import hashlib
from collections.abc import Iterator, Mapping

import onnx
from onnx import helper, numpy_helper

from keras_str.export.readers import STAND_IN, UNUSED
from keras_str.reading.runtimes.onnx_file import DOMAIN

# The first in which a function can declare its inputs' types.
IR_VERSION = 10
Weights = dict[str, onnx.TensorProto]


def link(caller: onnx.ModelProto, network: Mapping[str, onnx.GraphProto]) -> None:
    """Add a function for each of `network` to `caller`. Each weight is stored once."""
    weights: Weights = {}
    _declare_loop_scalars(caller.graph)
    _move_weights(caller.graph, weights, {})
    opsets = [entry for entry in caller.opset_import if not entry.domain][:1]
    taken = {name: sorted(_move_weights(graph, weights, {})) for name, graph in network.items()}
    for name, graph in network.items():
        inputs = [*(entry.name for entry in graph.input), *taken[name]]
        outputs = sorted((entry.name for entry in graph.output), key=lambda o: (o in UNUSED, o))
        function = helper.make_function(DOMAIN, name, inputs, outputs, graph.node, opsets)
        function.value_info.extend([*graph.input, *graph.output])
        caller.functions.append(function)
    for node in (node for graph in _with_inner(caller.graph) for node in graph.node):
        if node.op_type == STAND_IN:
            name = helper.get_node_attr_value(node, "token").decode()
            node.domain, node.op_type = DOMAIN, name
            node.input.extend(taken[name])
            unused = sorted(UNUSED.intersection(entry.name for entry in network[name].output))
            node.output.extend(f"{node.name}/{key}" for key in unused)
            del node.attribute[:]
    caller.graph.initializer.extend(weights.values())
    del caller.opset_import[:]
    caller.opset_import.extend([*opsets, helper.make_opsetid(DOMAIN, 1)])
    caller.ir_version = IR_VERSION


def move_unused_weights(model: onnx.ModelProto) -> None:
    """Into the functions that take them, which the graph does not call. Runtimes warn otherwise."""
    used = {name for graph in _with_inner(model.graph) for n in graph.node for name in n.input}
    for weight in [weight for weight in model.graph.initializer if weight.name not in used]:
        for function in (f for f in model.functions if weight.name in f.input):
            function.input.remove(weight.name)
            function.node.insert(0, helper.make_node("Constant", [], [weight.name], value=weight))
        model.graph.initializer.remove(weight)


def _move_weights(graph: onnx.GraphProto, weights: Weights, outer: Mapping[str, str]) -> set[str]:
    """To `weights`, under names that follow from their values. Returns those names.

    `outer` renames those of the enclosing graphs. Two branches may use one name for two values.
    """
    names = dict(outer)
    for weight in graph.initializer:
        values = numpy_helper.to_array(weight)
        digest = hashlib.sha256(f"{values.dtype}{values.shape}".encode() + values.tobytes())
        key = names[weight.name] = f"weight/{digest.hexdigest()[:16]}"
        weights[key] = numpy_helper.from_array(values, key)
    del graph.initializer[:], graph.value_info[:]
    moved, outputs = set(names.values()), {output.name for output in graph.output}
    for node in graph.node:
        node.input[:] = [names.get(name, name) for name in node.input]
        # ONNX Runtime would warn of a branch's second name for a weight.
        if (
            node.op_type == "Identity"
            and node.input[0] in weights
            and node.output[0] not in outputs
        ):
            names[node.output[0]] = node.input[0]
        for inner in (attribute.g for attribute in node.attribute if attribute.HasField("g")):
            moved |= _move_weights(inner, weights, names)
    for output in (output for output in graph.output if output.name in names):
        graph.node.append(helper.make_node("Identity", [names[output.name]], [output.name]))
    return moved


def _declare_loop_scalars(graph: onnx.GraphProto) -> None:
    """tf2onnx leaves out the shapes of a loop's counter and condition, which runtimes need."""
    for node in (node for part in _with_inner(graph) for node in part.node):
        if node.op_type == "Loop":
            for scalar in helper.get_node_attr_value(node, "body").input[:2]:
                scalar.type.tensor_type.shape.SetInParent()


def _with_inner(graph: onnx.GraphProto) -> Iterator[onnx.GraphProto]:
    yield graph
    for attribute in (a for node in graph.node for a in node.attribute if a.HasField("g")):
        yield from _with_inner(attribute.g)
