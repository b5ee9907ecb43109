"""Adding one converted file's signature to another's, whose own signatures it calls."""

import copy
from collections.abc import Mapping

from ai_edge_litert import schema_py_generated as schema
from flatbuffers import flexbuffers

from keras_str.errors import ExportError
from keras_str.export.crop_function import STAND_IN, UNUSED
from keras_str.export.tflite.flatbuffer import add_buffer
from keras_str.model.signatures import Function

Op = schema.BuiltinOperator
SUBGRAPH_FIELDS = (
    "thenSubgraphIndex",
    "elseSubgraphIndex",
    "condSubgraphIndex",
    "bodySubgraphIndex",
)


def link(network: schema.ModelT, caller: schema.ModelT, functions: Mapping[str, Function]) -> None:
    """Move `caller` into `network`, which was converted from `functions`."""
    stand_ins = [
        (graph, op)
        for graph in caller.subgraphs
        for op in graph.operators or ()
        if caller.operatorCodes[op.opcodeIndex].customCode
    ]
    for code in (code for code in caller.operatorCodes if code.customCode):
        if code.customCode != STAND_IN.encode():
            raise ExportError(f"TFLite has no builtin op for {code.customCode.decode()}")
        code.builtinCode = code.deprecatedBuiltinCode = Op.IF
        code.customCode = None
    # The converter calls a lone signature `serving_default`.
    signatures = {
        s.signatureKey.decode().replace("serving_default", "pixels"): s
        for s in network.signatureDefs
    }
    _append(network, caller)
    callees: dict[str, int] = {}
    for graph, op in stand_ins:
        name = flexbuffers.Loads(bytes(op.customOptions))["token"]
        if name not in callees:
            callees[name] = len(network.subgraphs)
            network.subgraphs.append(_callee(network, signatures[name], functions[name]))
        _call(network, graph, op, callees[name])


def _append(tree: schema.ModelT, other: schema.ModelT) -> None:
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
    """A second subgraph on the same weights, since a call would free the signature's own memory."""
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
