"""TFLite with builtin ops only, for one image at a time."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import tensorflow as tf
from ai_edge_litert import schema_py_generated as schema

from keras_str.config.detector import SIDE_STEP
from keras_str.config.metadata import KEY, Metadata
from keras_str.export.graph import holding_weights, portable_copy
from keras_str.export.readers import reader_function
from keras_str.export.tflite import description
from keras_str.export.tflite.flatbuffer import add_buffer, packed
from keras_str.export.tflite.full_int8 import Example, convert_to_full_int8
from keras_str.export.tflite.linking import append, link
from keras_str.export.tflite.tuning import (
    keep_thin_kernels_in_float,
    put_constant_factors_on_the_right,
)
from keras_str.images.fitting import LINE_STEP
from keras_str.model.network import Network
from keras_str.model.signatures import Function, signatures
from keras_str.reading.photos.whole import WordTable
from keras_str.reading.planning import Plan
from keras_str.reading.runtimes.base import HYPOTHESES

MAIN = b"serving_default"
# Programs may take the outputs by their numbers, and the converter promises no order.
OUTPUTS = ("logits", "confidence", "scores", "tokens", "positions")


def write_tflite(
    models: Sequence[Network],
    path: Path,
    metadata: Metadata,
    plan: Plan | None,
    calibration: Sequence[Example] = (),
) -> None:
    trees, functions = [], dict[str, Function]()
    for model in models:
        # The converter's calibration crashes on a loop, and integer accelerators run none.
        model = portable_copy(model, True, unroll_decoder=metadata.quantize == "int8-full")
        own = signatures(model, 1, HYPOTHESES)
        if metadata.photo and not (plan and plan.search):
            own = {name: f for name, f in own.items() if name not in ("begin", "step")}
        trees.append(_converted_network(own, model, metadata.quantize, calibration))
        functions |= own
    if plan:
        reader = _converted_reader(reader_function(functions, metadata, plan))
        reader.signatureDefs[0].signatureKey = MAIN if metadata.photo else b"crop"
        trees.insert(0 if metadata.photo else len(trees), reader)
    tree, *others = trees
    for other in others:
        append(tree, other)
    link(tree, functions, stay=not metadata.photo)
    _put_the_main_signature_first(tree, metadata.main_signature.encode())
    _shorten_names(tree)
    _drop_empty_quantisation(tree)
    _start_free_sides_at_a_whole_step(tree)
    outputs = metadata.detector.maps if metadata.detector else OUTPUTS
    main, outputs = tree.subgraphs[0], WordTable._fields if metadata.photo else outputs
    main.outputs = sorted(main.outputs, key=lambda i: outputs.index(main.tensors[i].name.decode()))
    _add_entry(tree, KEY, metadata.model_dump_json().encode())
    if not metadata.photo:
        _add_entry(tree, description.KEY, description.description(metadata, outputs))
    path.write_bytes(packed(tree))


def _converter(functions: Iterable[Function], weights: tf.Module) -> Any:
    traced = [function.get_concrete_function() for function in functions]
    converter = tf.lite.TFLiteConverter.from_concrete_functions(traced, weights)
    converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS]
    return converter


def _converted_network(
    functions: dict[str, Function], model: Network, quantize: str, calibration: Sequence[Example]
) -> schema.ModelT:
    converter = _converter(functions.values(), holding_weights(model))
    if quantize != "none":
        converter.optimizations = [tf.lite.Optimize.DEFAULT]
    if quantize == "float16":
        converter.target_spec.supported_types = [tf.float16]
    is_full = quantize == "int8-full"
    content = convert_to_full_int8(converter, calibration) if is_full else converter.convert()
    tree = schema.ModelT.InitFromPackedBuf(content, 0)
    if quantize == "int8":
        keep_thin_kernels_in_float(tree)
    put_constant_factors_on_the_right(tree)
    if len(functions) == 1:  # the converter calls a lone signature `serving_default`
        tree.signatureDefs[0].signatureKey = next(iter(functions)).encode()
    return tree


def _converted_reader(reader: Function) -> schema.ModelT:
    converter = _converter([reader], tf.Module())
    converter.allow_custom_ops = True  # the stand-ins
    return schema.ModelT.InitFromPackedBuf(converter.convert(), 0)


def _put_the_main_signature_first(tree: schema.ModelT, main: bytes) -> None:
    """Programs that name no signature run the first subgraph."""
    tree.signatureDefs.sort(key=lambda signature: signature.signatureKey != main)
    words, graphs = tree.signatureDefs[0], tree.subgraphs
    words.signatureKey, index = MAIN, words.subgraphIndex
    graphs[0], graphs[index] = graphs[index], graphs[0]
    for signature in tree.signatureDefs:
        if signature.subgraphIndex == 0:
            signature.subgraphIndex = index
    words.subgraphIndex = 0


def _shorten_names(tree: schema.ModelT) -> None:
    """A fused op's name lists all of its parts. Inputs and outputs get the signature's names."""
    for graph in tree.subgraphs:
        for tensor in graph.tensors:
            tensor.name = tensor.name.split(b";")[0].removeprefix(b"recognizer/")
    for signature in tree.signatureDefs:
        for entry in (*signature.inputs, *signature.outputs):
            tree.subgraphs[signature.subgraphIndex].tensors[entry.tensorIndex].name = entry.name


def _drop_empty_quantisation(tree: schema.ModelT) -> None:
    """The converter gives each of the thousands of float tensors such a table."""
    for tensor in (tensor for graph in tree.subgraphs for tensor in graph.tensors):
        if tensor.quantization and tensor.quantization.scale is None:
            tensor.quantization = None


def _start_free_sides_at_a_whole_step(tree: schema.ModelT) -> None:
    """A free side starts as 1, with which the file would fail to allocate."""
    for signature in tree.signatureDefs:
        entry = signature.inputs[0]
        image = tree.subgraphs[signature.subgraphIndex].tensors[entry.tensorIndex]
        if entry.name == b"line":
            image.shape = [*image.shape[:2], LINE_STEP, image.shape[3]]
        elif entry.name == b"photo":
            image.shape = [1, SIDE_STEP, SIDE_STEP, 3]


def _add_entry(tree: schema.ModelT, name: str, content: bytes) -> None:
    entry = schema.MetadataT()
    entry.name, entry.buffer = name, add_buffer(tree, content)
    tree.metadata = [*(tree.metadata or ()), entry]
