"""A SavedModel that TF Serving runs with no Python: encoded images in, text out."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tensorflow as tf
from tensorflow_serving.apis.prediction_log_pb2 import PredictionLog

from keras_str.config import ModelConfig
from keras_str.config.metadata import SAVED_MODEL_FILE, Metadata
from keras_str.export.checks.examples import PROBE_WORDS, probes
from keras_str.export.graph import holding_weights, portable_copy
from keras_str.export.saved_model.encoded_images import check_and_fit, decode
from keras_str.export.saved_model.photos import photo_signature
from keras_str.layers.stage import Tensors
from keras_str.model.detector import Detector
from keras_str.model.network import Network
from keras_str.model.signatures import Function, signatures
from keras_str.reading.graph.crops import CropReader
from keras_str.reading.graph.looks import view_of
from keras_str.reading.graph.photos import PhotoReader
from keras_str.reading.planning import Plan
from keras_str.system.backend import as_os_errors
from keras_str.text.charset import Charset
from keras_str.text.direction_graph import reorder_rows

WARM_UP_FILE = "assets.extra/tf_serving_warmup_requests"
# Small, since a batching server refuses to load a model whose warm-up exceeds its largest batch.
WARM_UP_BATCHES = (1, 4)


def write_saved_model(
    models: Sequence[Network], path: Path, metadata: Metadata, plan: Plan | None
) -> None:
    models = [portable_copy(model, for_gpus=True) for model in models]
    functions = {name: f for model in models for name, f in signatures(model).items()}
    if plan is None:
        functions["serving_default"] = functions["photo"]
    elif metadata.photo:
        read = PhotoReader(functions, metadata.model, metadata.photo, plan)
        functions = {"serving_default": photo_signature(read)}
    else:
        functions = _reading_text(functions, metadata.model, plan)
    options = tf.saved_model.SaveOptions(experimental_custom_gradients=False)
    with as_os_errors():
        tf.saved_model.save(holding_weights(*models), str(path), functions, options)
        (path / SAVED_MODEL_FILE).parent.mkdir()
        (path / SAVED_MODEL_FILE).write_text(metadata.model_dump_json(), encoding="utf-8")
        _write_warm_up(path / WARM_UP_FILE, _warm_up_requests(models))


def _reading_text(
    functions: dict[str, Function], config: ModelConfig, plan: Plan
) -> dict[str, Function]:
    read = CropReader(functions, config, plan)

    def finish(row: tuple[tf.Tensor, tf.Tensor, Tensors]) -> Tensors:
        encoded, size, outputs = row
        word = view_of({name: values[None] for name, values in outputs.items()}, config)
        characters, confidence = tf.cond(
            size[0] > 0,
            lambda: read.finish(word, size, lambda: decode(encoded)),
            lambda: (tf.zeros(1, tf.int32), 0.0),
        )
        text = tf.strings.unicode_encode(characters[:-1], "UTF-8")
        return {"text": text, "confidence": confidence, "valid": size[0] > 0}

    @tf.function(input_signature=[tf.TensorSpec((None,), tf.string, "images")], autograph=False)
    def from_bytes(images: tf.Tensor) -> Tensors:
        """The word look takes the batch at once, which is quicker."""
        pixels, sizes = check_and_fit(images, config.input)
        rows = images, sizes, functions["pixels"](pixels)
        kinds = {"text": tf.string, "confidence": tf.float32, "valid": tf.bool}
        return tf.map_fn(finish, rows, fn_output_signature=kinds, parallel_iterations=1)

    looks = {
        name: _with_text(functions[name], config) for name in functions.keys() & {"pixels", "line"}
    }
    return {**functions, **looks, "serving_default": from_bytes}


def _with_text(look: Function, config: ModelConfig) -> Function:
    def read(pixels: tf.Tensor) -> Tensors:
        outputs = look(pixels)
        tokens = outputs["tokens"]
        tokens = reorder_rows(tokens, Charset(config.charset))[0] if config.reorders else tokens
        letters = tf.gather(["", *config.charset], tokens)
        return {**outputs, "text": tf.strings.reduce_join(letters, axis=1)}

    return tf.function(read, input_signature=look.input_signature, autograph=False)


def _warm_up_requests(models: Sequence[Network]) -> Iterator[tuple[str, str, Any]]:
    """Signature, input and values, of nothing but our own making."""
    model, *detector = models
    if isinstance(model, Detector):
        yield "serving_default", "photo", np.zeros((1, 256, 256, 3), np.uint8)
        return
    for size in WARM_UP_BATCHES:
        images = [word.image for word in probes(PROBE_WORDS, size)]
        yield "serving_default", "images", images
        if not detector:
            yield "pixels", "pixels", model.prepare(images)


def _write_warm_up(path: Path, requests: Iterator[tuple[str, str, Any]]) -> None:
    """The server replays these before it takes traffic."""
    with tf.io.TFRecordWriter(str(path)) as writer:
        for signature, name, values in requests:
            entry = PredictionLog()
            entry.predict_log.request.model_spec.signature_name = signature
            entry.predict_log.request.inputs[name].CopyFrom(tf.make_tensor_proto(values))
            writer.write(entry.SerializeToString())
