"""A SavedModel that TF Serving runs with no Python: encoded images in, text out."""

from pathlib import Path

import tensorflow as tf

from keras_str.data import graph_images
from keras_str.export.graph import holding_weights, portable_copy
from keras_str.images import MAX_PIXELS
from keras_str.layers.stage import Tensors
from keras_str.metadata import SAVED_MODEL_FILE, Metadata
from keras_str.model import Recognizer

PNG_START, PNG_END = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"IEND\xaeB`\x82"
JPEG_START, JPEG_END = b"\xff\xd8\xff", b"\xff\xd9"


def write_saved_model(model: Recognizer, path: Path, metadata: Metadata) -> None:
    model = portable_copy(model, unroll=False)
    rule, characters = model.config.input, ["", *model.charset.characters]

    @tf.function(input_signature=[tf.TensorSpec((None, *rule.shape), tf.uint8, "pixels")])
    def from_pixels(pixels: tf.Tensor) -> Tensors:
        outputs = model(pixels)
        return {
            **outputs,
            "text": tf.strings.reduce_join(tf.gather(characters, outputs["tokens"]), axis=1),
        }

    def to_pixels(encoded: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        valid = _is_whole_image(encoded)
        blank = tf.zeros(rule.shape, tf.uint8)
        return tf.cond(
            valid,
            lambda: graph_images.fit_to(graph_images.decode_opaque(encoded), rule),
            lambda: blank,
        ), valid

    @tf.function(input_signature=[tf.TensorSpec((None,), tf.string, "images")])
    def from_bytes(images: tf.Tensor) -> Tensors:
        signature = (tf.TensorSpec(rule.shape, tf.uint8), tf.TensorSpec((), tf.bool))
        pixels, valid = tf.map_fn(to_pixels, images, fn_output_signature=signature)
        outputs = from_pixels(pixels)
        return {
            "text": tf.where(valid, outputs["text"], ""),
            "confidence": tf.where(valid, outputs["confidence"], 0.0),
            "valid": valid,
        }

    signatures = {"serving_default": from_bytes, "pixels": from_pixels}
    options = tf.saved_model.SaveOptions(experimental_custom_gradients=False)
    tf.saved_model.save(holding_weights(model), str(path), signatures, options)
    (path / SAVED_MODEL_FILE).parent.mkdir()
    (path / SAVED_MODEL_FILE).write_text(metadata.model_dump_json(), encoding="utf-8")


def _is_whole_image(encoded: tf.Tensor) -> tf.Tensor:
    """A graph cannot catch a decoder's error, so check how a JPEG or PNG starts and ends."""
    start = tf.strings.substr(encoded + b"\0" * 24, 0, 24)
    end = tf.strings.substr(b"\0" * 8 + encoded, -8, 8)
    is_jpeg = (tf.strings.substr(start, 0, 3) == JPEG_START) & (
        tf.strings.substr(end, 6, 2) == JPEG_END
    )
    size = tf.cast(
        tf.io.decode_raw(tf.strings.substr(start, 16, 8), tf.int32, little_endian=False), tf.int64
    )
    sized = tf.reduce_all(size > 0) & (tf.reduce_prod(size) <= MAX_PIXELS)
    is_png = (tf.strings.substr(start, 0, 16) == PNG_START) & (end == PNG_END) & sized
    return (is_jpeg | is_png) & (tf.strings.length(encoded) > 60)
