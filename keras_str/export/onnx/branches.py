"""tf2onnx needs a kernel to be a constant of the very graph that convolves with it."""

from typing import Any


def copy_weights_into_branches(frozen: Any) -> None:
    """In a frozen `GraphDef`, whose `If` nodes take their branches' weights as inputs."""
    constants = {node.name: node for node in frozen.node if node.op == "Const"}
    functions = {function.signature.name: function for function in frozen.library.function}
    for node in (node for node in frozen.node if node.op in ("If", "StatelessIf")):
        for key in ("then_branch", "else_branch"):
            _copy_into(functions[node.attr[key].func.name], map(constants.get, node.input[1:]))


def _copy_into(branch: Any, constants: Any) -> None:
    """`constants` gives the node that feeds each argument, or None."""
    copies = {}
    for argument, constant in zip(branch.signature.input_arg, constants, strict=False):
        if constant is not None:
            name = f"{argument.name}_value"
            branch.node_def.add(name=name, op="Const", attr=constant.attr)
            copies[argument.name] = f"{name}:output:0"
    for node in branch.node_def:
        node.input[:] = [copies.get(name, name) for name in node.input]
