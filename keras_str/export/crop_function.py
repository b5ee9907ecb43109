"""The signature `crop`, for TFLite and ONNX: an image of any size in, code points out.

It is converted apart from the network, which it calls through stand-in ops, and each writer then
links the two. So the network is converted once, outside any loop, and only it is quantised.
"""

import functools
from collections.abc import Mapping

import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.layers.stage import Tensors
from keras_str.model.signatures import Function
from keras_str.reading.graph.crops import CropReader
from keras_str.reading.planning import Plan

# Any op would do that neither converter knows. Its attribute `token` names a signature.
STAND_IN = "PyFuncStateless"
# The outputs that a stand-in lacks.
UNUSED = frozenset({"scores", "positions"})


def crop_function(signatures: Mapping[str, Function], config: ModelConfig, plan: Plan) -> Function:
    network = {name: functools.partial(_stand_in, name, f) for name, f in signatures.items()}
    read = CropReader(network, config, plan)

    def crop(image: tf.Tensor) -> Tensors:
        characters, confidence = read(tf.squeeze(image, 0))
        return {
            "characters": tf.reshape(characters, (1, -1)),
            "confidence": tf.reshape(confidence, (1,)),
        }

    image = tf.TensorSpec((1, None, None, 3), tf.uint8, "image")
    return tf.function(crop, input_signature=[image], jit_compile=False, autograph=False)


def _stand_in(name: str, signature: Function, *inputs: tf.Tensor) -> Tensors:
    """An op with the signature's inputs, and its outputs in the order of their names."""
    traced = signature.get_concrete_function().structured_outputs
    wanted = {key: traced[key] for key in sorted(traced.keys() - UNUSED)}
    types = [output.dtype for output in wanted.values()]
    outputs = getattr(tf.raw_ops, STAND_IN)(input=inputs, token=name, Tout=types)
    rows = max(tensor.shape[0] for tensor in inputs)
    return {
        key: tf.reshape(output, [rows, *(size or -1 for size in like.shape[1:])])
        for (key, like), output in zip(wanted.items(), outputs, strict=True)
    }
