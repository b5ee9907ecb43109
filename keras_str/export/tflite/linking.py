"""Joining converted files, so that one's stand-ins call the others' signatures."""

import copy
from collections.abc import Mapping

from ai_edge_litert import schema_py_generated as schema
from flatbuffers import flexbuffers

from keras_str.errors import ExportError
from keras_str.export.readers import STAND_IN, UNUSED
from keras_str.export.tflite.flatbuffer import add_buffer
from keras_str.model.signatures import Function

Op = schema.BuiltinOperator
SUBGRAPH_FIELDS = (
    "thenSubgraphIndex",
    "elseSubgraphIndex",
    "condSubgraphIndex",
    "bodySubgraphIndex",
)


def link(tree: schema.ModelT, functions: Mapping[str, Function], stay: bool) -> None:
    """Turn each stand-in into a call. Unless they `stay`, `functions` cease to be signatures."""
    stand_ins = [
        (graph, op)
        for graph in tree.subgraphs
        for op in graph.operators or ()
        if tree.operatorCodes[op.opcodeIndex].customCode
    ]
    for code in (code for code in tree.operatorCodes if code.customCode):
        if code.customCode != STAND_IN.encode():
            raise ExportError(f"TFLite has no builtin op for {code.customCode.decode()}")
        code.builtinCode = code.deprecatedBuiltinCode = Op.IF
        code.customCode = None
    signatures = {signature.signatureKey.decode(): signature for signature in tree.signatureDefs}
    callees: dict[str, int] = {}
    for graph, op in stand_ins:
        name = flexbuffers.Loads(bytes(op.customOptions))["token"]
        if name not in callees:
            # A call would free a signature's own memory, so one that stays needs a twin.
            at = callees[name] = len(tree.subgraphs) if stay else signatures[name].subgraphIndex
            tree.subgraphs[at : at + 1] = [_callee(tree, signatures[name], functions[name])]
        _call(tree, graph, op, callees[name])
    tree.signatureDefs = [s for name, s in signatures.items() if stay or name not in functions]


def append(tree: schema.ModelT, other: schema.ModelT) -> None:
    buffers, codes, graphs = map(len, (tree.buffers, tree.operatorCodes, tree.subgraphs))
    for graph in other.subgraphs:
        for tensor in graph.tensors:
            tensor.buffer += buffers
        for op in graph.operators or ():
            op.opcodeIndex += codes
            for field in (f for f in SUBGRAPH_FIELDS if hasattr(op.builtinOptions, f)):
                setattr(op.builtinOptions, field, getattr(op.builtinOptions, field) + graphs)
    for signature in other.signatureDefs:
        signature.subgraphIndex += graphs
    tree.buffers += other.buffers
    tree.operatorCodes += other.operatorCodes
    tree.subgraphs += other.subgraphs
    tree.signatureDefs += other.signatureDefs


def _callee(
    tree: schema.ModelT, signature: schema.SignatureDefT, function: Function
) -> schema.SubGraphT:
    """The signature's subgraph, on the same weights, with a stand-in's inputs and outputs."""
    graph = copy.copy(tree.subgraphs[signature.subgraphIndex])
    inputs, outputs = (
        {entry.name.decode(): entry.tensorIndex for entry in entries}
        for entries in (signature.inputs, signature.outputs)
    )
    graph.inputs = [inputs[spec.name] for spec in function.input_signature]
    graph.outputs = [outputs[name] for name in sorted(outputs.keys() - UNUSED)]
    needed, kept = set(graph.outputs), []
    for op in reversed(graph.operators):
        if needed.intersection(op.outputs):
            needed.update(op.inputs)
            kept.append(op)
    graph.operators = kept[::-1]
    return graph


def _call(tree: schema.ModelT, graph: schema.SubGraphT, op: schema.OperatorT, callee: int) -> None:
    """TFLite has no op for a call, so this is an `IF` that is always true."""
    true = schema.TensorT()
    true.name, true.shape, true.type = b"true", [], schema.TensorType.BOOL
    true.buffer = add_buffer(tree, b"\1")
    graph.tensors.append(true)
    op.inputs, op.customOptions = [len(graph.tensors) - 1, *op.inputs], None
    op.builtinOptionsType, op.builtinOptions = schema.BuiltinOptions.IfOptions, schema.IfOptionsT()
    op.builtinOptions.thenSubgraphIndex = op.builtinOptions.elseSubgraphIndex = callee
