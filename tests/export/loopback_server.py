"""A stand-in for TF Serving on the loopback interface, after its REST document and gRPC protos."""

import base64
import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import grpc
import tensorflow as tf
from tensorflow_serving.apis import predict_pb2, prediction_service_pb2_grpc


@contextmanager
def serving(folder, name):
    """Yields the gRPC address and the REST URL."""
    model = tf.saved_model.load(str(folder))

    def predict(model_name, signature, inputs):
        if model_name != name:
            raise LookupError(f"Servable not found for request: Latest({model_name})")
        outputs = model.signatures[signature or "serving_default"](**inputs)
        return {key: tensor.numpy() for key, tensor in outputs.items()}

    class Grpc(prediction_service_pb2_grpc.PredictionServiceServicer):
        def Predict(self, request, context):
            spec = request.model_spec
            inputs = {k: tf.constant(tf.make_ndarray(v)) for k, v in request.inputs.items()}
            try:
                outputs = predict(spec.name, spec.signature_name, inputs)
            except LookupError as error:
                context.abort(grpc.StatusCode.NOT_FOUND, str(error))
            protos = {key: tf.make_tensor_proto(values) for key, values in outputs.items()}
            return predict_pb2.PredictResponse(model_spec=spec, outputs=protos)

    class Rest(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            model_name = re.fullmatch(r"/v1/models/([^/:]+):predict", self.path)[1]
            images = [base64.b64decode(row["b64"], validate=True) for row in body["instances"]]
            try:
                outputs = predict(
                    model_name, body.get("signature_name"), {"images": tf.constant(images)}
                )
                columns = [values.tolist() for values in outputs.values()]
                rows = [dict(zip(outputs, row, strict=True)) for row in zip(*columns, strict=True)]
                status, answer = 200, {"predictions": rows}
            except LookupError as error:
                status, answer = 404, {"error": str(error)}
            self.send_response(status)
            self.end_headers()
            self.wfile.write(json.dumps(answer, default=bytes.decode).encode())

        def log_message(self, *_):
            pass

    rpc = grpc.server(ThreadPoolExecutor(2), options=[("grpc.max_receive_message_length", -1)])
    prediction_service_pb2_grpc.add_PredictionServiceServicer_to_server(Grpc(), rpc)
    port = rpc.add_insecure_port("127.0.0.1:0")
    rpc.start()
    with ThreadingHTTPServer(("127.0.0.1", 0), Rest) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        try:
            yield f"127.0.0.1:{port}", f"http://127.0.0.1:{http.server_port}"
        finally:
            http.shutdown()
            rpc.stop(None).wait()
