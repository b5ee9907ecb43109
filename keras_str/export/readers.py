"""The functions of TFLite and ONNX files that take an image of any size and give code points.

Each is converted apart from the networks, which it calls through stand-in ops, and each writer
then links them. So a network is converted once, outside any loop, and only it is quantised.
"""

import functools
from collections.abc import Callable, Mapping

import tensorflow as tf

from keras_str.config.metadata import Metadata
from keras_str.layers.stage import Tensors
from keras_str.model.signatures import Function
from keras_str.reading.graph.crops import CropReader
from keras_str.reading.graph.photos import PhotoReader
from keras_str.reading.planning import Plan

# Any op would do that neither converter knows. Its attribute `token` names a signature.
STAND_IN = "PyFuncStateless"
# The outputs that a stand-in lacks.
UNUSED = frozenset({"scores", "positions"})


def reader_function(signatures: Mapping[str, Function], metadata: Metadata, plan: Plan) -> Function:
    """For a photo if the metadata has a detector for it, and else for a crop."""
    network = {name: functools.partial(_stand_in, name, f) for name, f in signatures.items()}
    if metadata.photo:
        read_photo = PhotoReader(network, metadata.model, metadata.photo, plan)

        def words(photo: tf.Tensor) -> Tensors:
            return read_photo(photo)._asdict()

        return _of_an_image("photo", words)
    read = CropReader(network, metadata.model, plan)

    def crop(image: tf.Tensor) -> Tensors:
        characters, confidence = read(tf.squeeze(image, 0))
        return {
            "characters": tf.reshape(characters, (1, -1)),
            "confidence": tf.reshape(confidence, (1,)),
        }

    return _of_an_image("image", crop)


def _of_an_image(name: str, function: Callable[[tf.Tensor], Tensors]) -> Function:
    image = tf.TensorSpec((1, None, None, 3), tf.uint8, name)
    return tf.function(function, input_signature=[image], jit_compile=False, autograph=False)


def _stand_in(name: str, signature: Function, *inputs: tf.Tensor) -> Tensors:
    """An op with the signature's inputs, and its outputs in the order of their names."""
    traced = signature.get_concrete_function().structured_outputs
    wanted = {key: traced[key] for key in sorted(traced.keys() - UNUSED)}
    types = [output.dtype for output in wanted.values()]
    outputs = getattr(tf.raw_ops, STAND_IN)(input=inputs, token=name, Tout=types)
    if name == "photo":  # its maps are used as flat lists
        return dict(zip(wanted, outputs, strict=True))
    rows = max(tensor.shape[0] for tensor in inputs)
    return {
        key: tf.reshape(output, [rows, *(size or -1 for size in like.shape[1:])])
        for (key, like), output in zip(wanted.items(), outputs, strict=True)
    }
