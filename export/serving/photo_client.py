"""Read whole photos with a detector and a recogniser that TF Serving runs, through gRPC.

The server does the networks' work. keras-str, here, picks the scales and makes the polygons.
"""

import argparse
import io
import json
import sys
from typing import Any

import grpc
import numpy as np
import tensorflow as tf
from PIL import Image
from tensorflow_serving.apis.predict_pb2 import PredictRequest
from tensorflow_serving.apis.prediction_service_pb2_grpc import PredictionServiceStub

import keras_str

NO_LIMITS = [("grpc.max_send_message_length", -1), ("grpc.max_receive_message_length", -1)]


def read_photo(channel: grpc.Channel, path: str, detector: str, model: str) -> keras_str.Page:
    def predict(name: str, key: str, values: Any) -> dict[str, np.ndarray]:
        request = PredictRequest()
        request.model_spec.name = name
        request.inputs[key].CopyFrom(tf.make_tensor_proto(values))
        outputs = PredictionServiceStub(channel).Predict(request, timeout=60).outputs
        return {key: tf.make_ndarray(outputs[key]) for key in outputs}

    def read(crop: Image.Image) -> keras_str.Reading:
        crop.save(encoded := io.BytesIO(), "PNG")
        outputs = predict(model, "images", [encoded.getvalue()])
        return keras_str.Reading(outputs["text"][0].decode(), float(outputs["confidence"][0]))

    return keras_str.read_page(path, lambda pixels: predict(detector, "photo", pixels), read)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", nargs="+")
    parser.add_argument("--server", default="localhost:8500")
    parser.add_argument("--detector", default="detector")
    parser.add_argument("--model", default="words")
    arguments = parser.parse_args()
    try:
        with grpc.insecure_channel(arguments.server, NO_LIMITS) as channel:
            for path in arguments.photos:
                page = read_photo(channel, path, arguments.detector, arguments.model)
                print(json.dumps(page.to_dict()))
    except grpc.RpcError as error:
        sys.exit(f"{arguments.server}: {error.code().name} {error.details()}")
    except keras_str.KerasStrError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
