"""Read crops through TF Serving's gRPC API. Needs tensorflow-serving-api."""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import grpc
import tensorflow as tf
from tensorflow_serving.apis.predict_pb2 import PredictRequest
from tensorflow_serving.apis.prediction_service_pb2_grpc import PredictionServiceStub

BATCH_SIZE = 32


def read(images: Sequence[bytes], server: str, model: str = "words") -> Iterator[dict[str, Any]]:
    """For each image its `text`, `confidence`, and whether it was `valid`."""
    with grpc.insecure_channel(server, [("grpc.max_send_message_length", -1)]) as channel:
        service = PredictionServiceStub(channel)
        for start in range(0, len(images), BATCH_SIZE):
            request = PredictRequest()
            request.model_spec.name, request.model_spec.signature_name = model, "serving_default"
            batch = list(images[start : start + BATCH_SIZE])
            request.inputs["images"].CopyFrom(tf.make_tensor_proto(batch, tf.string))
            outputs = service.Predict(request, timeout=30).outputs
            columns = (tf.make_ndarray(outputs[name]) for name in ("text", "confidence", "valid"))
            for text, confidence, valid in zip(*columns, strict=True):
                yield {"text": text.decode(), "confidence": float(confidence), "valid": bool(valid)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("images", nargs="+", type=Path)
    parser.add_argument("--server", default="localhost:8500")
    parser.add_argument("--model", default="words")
    arguments = parser.parse_args()
    try:
        images = [path.read_bytes() for path in arguments.images]
        readings = list(read(images, arguments.server, arguments.model))
    except grpc.RpcError as error:
        sys.exit(f"{arguments.server}: {error.code().name} {error.details()}")
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}")
    for path, reading in zip(arguments.images, readings, strict=True):
        print(json.dumps({"path": str(path), **reading}))
    sys.exit(0 if all(reading["valid"] for reading in readings) else 1)


if __name__ == "__main__":
    main()
