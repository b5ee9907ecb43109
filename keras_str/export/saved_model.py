"""A SavedModel that TF Serving runs with no Python: encoded images in, text out."""

from pathlib import Path

import tensorflow as tf
from tensorflow_serving.apis.prediction_log_pb2 import PredictionLog

from keras_str.config.metadata import SAVED_MODEL_FILE, Metadata
from keras_str.export.examples import probe_words
from keras_str.export.graph import holding_weights, portable_copy
from keras_str.export.serving_looks import read_images
from keras_str.layers.stage import Tensors
from keras_str.model.recognizer import Recognizer
from keras_str.model.signatures import Function, signatures

WARM_UP_FILE = "assets.extra/tf_serving_warmup_requests"
# Small, since the server refuses to load a model whose warm-up exceeds its largest batch.
WARM_UP_BATCHES = (1, 4)


def write_saved_model(model: Recognizer, path: Path, metadata: Metadata) -> None:
    model = portable_copy(model, for_gpus=True)
    functions = signatures(model)
    for look in functions.keys() & {"pixels", "line"}:
        functions[look] = _with_text(functions[look], model.charset.characters)
    looks = dict(functions)

    @tf.function(input_signature=[tf.TensorSpec((None,), tf.string, "images")], autograph=False)
    def from_bytes(images: tf.Tensor) -> Tensors:
        return read_images(images, looks, model.config)

    functions["serving_default"] = from_bytes
    options = tf.saved_model.SaveOptions(experimental_custom_gradients=False)
    tf.saved_model.save(holding_weights(model), str(path), functions, options)
    (path / SAVED_MODEL_FILE).parent.mkdir()
    (path / SAVED_MODEL_FILE).write_text(metadata.model_dump_json(), encoding="utf-8")
    _write_warm_up(path / WARM_UP_FILE, model)


def _with_text(look: Function, characters: str) -> Function:
    def read(pixels: tf.Tensor) -> Tensors:
        outputs = look(pixels)
        letters = tf.gather(["", *characters], outputs["tokens"])
        return {**outputs, "text": tf.strings.reduce_join(letters, axis=1)}

    return tf.function(read, input_signature=look.input_signature, autograph=False)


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
