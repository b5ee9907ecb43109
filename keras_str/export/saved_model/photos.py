"""A SavedModel's `serving_default` for whole photos."""

import tensorflow as tf

from keras_str.export.saved_model.encoded_images import check, decode
from keras_str.layers.stage import Tensors
from keras_str.model.signatures import Function
from keras_str.reading.graph.photos import PhotoReader
from keras_str.reading.photos.bands import POINTS

# Each photo's words are padded with these, to the most that any of its batch has.
PADDING = {"words": "", "confidence": 0.0, "polygon": 0.0, "line": -1}


def photo_signature(read: PhotoReader) -> Function:
    def one(row: tuple[tf.Tensor, tf.Tensor]) -> Tensors:
        encoded, is_valid = row
        blank = tf.zeros((1, 1, 3), tf.uint8)
        table = read(tf.cond(is_valid, lambda: decode(encoded), lambda: blank)[None])
        characters = tf.RaggedTensor.from_tensor(table.characters, padding=0)
        words = tf.strings.unicode_encode(characters, "UTF-8")
        starts_line = table.line > tf.concat([[0], table.line], 0)[:-1]
        joined = tf.strings.reduce_join(tf.where(starts_line, "\n", " ") + words)
        rest = {name: getattr(table, name) for name in PADDING.keys() - {"words"}}
        return {"text": tf.strings.strip(joined), "words": words, **rest}

    @tf.function(input_signature=[tf.TensorSpec((None,), tf.string, "images")], autograph=False)
    def from_bytes(images: tf.Tensor) -> Tensors:
        kinds = {
            name: tf.RaggedTensorSpec(
                (None, 2 * POINTS, 2) if name == "polygon" else (None,), tf.constant(pad).dtype, 0
            )
            for name, pad in PADDING.items()
        }
        valid, kinds["text"] = check(images), tf.string
        found = tf.map_fn(one, (images, valid), fn_output_signature=kinds, parallel_iterations=1)
        padded = {name: found[name].to_tensor(pad) for name, pad in PADDING.items()}
        return {"text": found["text"], "valid": valid, **padded}

    return from_bytes
