"""Read crops or photos through TF Serving's gRPC API.

Needs tensorflow-serving-api, and rest_client.py beside it.
"""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import grpc
import numpy as np
import tensorflow as tf
from tensorflow_serving.apis.predict_pb2 import PredictRequest
from tensorflow_serving.apis.prediction_service_pb2_grpc import PredictionServiceStub

sys.path.insert(0, str(Path(__file__).parent))
from rest_client import TIMEOUT, batches, unpadded

NO_LIMITS = [("grpc.max_send_message_length", -1), ("grpc.max_receive_message_length", -1)]


def read(images: Sequence[bytes], server: str, model: str = "words") -> Iterator[dict[str, Any]]:
    """For each image its `text`, whether it was `valid`, and its `confidence` or its `words`."""
    with grpc.insecure_channel(server, NO_LIMITS) as channel:
        service = PredictionServiceStub(channel)
        for batch in batches(images):
            request = PredictRequest()
            request.model_spec.name, request.model_spec.signature_name = model, "serving_default"
            request.inputs["images"].CopyFrom(tf.make_tensor_proto(batch, tf.string))
            outputs = service.Predict(request, timeout=TIMEOUT).outputs
            columns = {name: _values(tensor) for name, tensor in sorted(outputs.items())}
            for row in range(len(batch)):
                yield unpadded({name: values[row] for name, values in columns.items()})


def _values(tensor: Any) -> list[Any]:
    values = tf.make_ndarray(tensor)
    return (
        np.frompyfunc(bytes.decode, 1, 1)(values) if values.dtype == object else values
    ).tolist()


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
