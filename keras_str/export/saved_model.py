"""A SavedModel that TF Serving runs with no Python: encoded images in, text out."""

from pathlib import Path

import tensorflow as tf
from tensorflow_serving.apis.prediction_log_pb2 import PredictionLog

from keras_str.config.metadata import SAVED_MODEL_FILE, Metadata
from keras_str.export.encoded_images import read_encoded
from keras_str.export.examples import probe_words
from keras_str.export.graph import holding_weights, portable_copy
from keras_str.layers.stage import Tensors
from keras_str.model.recognizer import Recognizer

WARM_UP_FILE = "assets.extra/tf_serving_warmup_requests"
# Small, since the server refuses to load a model whose warm-up exceeds its largest batch.
WARM_UP_BATCHES = (1, 4)


def write_saved_model(model: Recognizer, path: Path, metadata: Metadata) -> None:
    model = portable_copy(model)
    rule, characters = model.config.input, ["", *model.charset.characters]

    @tf.function(input_signature=[tf.TensorSpec((None, *rule.shape), tf.uint8, "pixels")])
    def from_pixels(pixels: tf.Tensor) -> Tensors:
        outputs = model(pixels)
        return {
            **outputs,
            "text": tf.strings.reduce_join(tf.gather(characters, outputs["tokens"]), axis=1),
        }

    @tf.function(input_signature=[tf.TensorSpec((None,), tf.string, "images")], autograph=False)
    def from_bytes(images: tf.Tensor) -> Tensors:
        pixels, valid = tf.map_fn(
            lambda encoded: read_encoded(encoded, rule),
            images,
            fn_output_signature=(tf.TensorSpec(rule.shape, tf.uint8), tf.TensorSpec((), tf.bool)),
            parallel_iterations=1,  # so that only one large image is in memory at a time
        )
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
    _write_warm_up(path / WARM_UP_FILE, model)


def _write_warm_up(path: Path, model: Recognizer) -> None:
    """Requests that the server replays before it takes traffic, of rendered words only."""
    with tf.io.TFRecordWriter(str(path)) as writer:
        for size in WARM_UP_BATCHES:
            images = [word.image for word in probe_words(size)]
            for signature, name, values in (
                ("serving_default", "images", images),
                ("pixels", "pixels", model.prepare(images)),
            ):
                entry = PredictionLog()
                entry.predict_log.request.model_spec.signature_name = signature
                entry.predict_log.request.inputs[name].CopyFrom(tf.make_tensor_proto(values))
                writer.write(entry.SerializeToString())
