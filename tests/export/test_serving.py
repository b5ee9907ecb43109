import json
import os
import pickle
import re
import runpy
import shutil
import socket
import subprocess
import time
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
import tensorflow as tf
from google.protobuf import text_format
from tensorflow.core.protobuf.saved_model_pb2 import SavedModel
from tensorflow_serving.apis.prediction_log_pb2 import PredictionLog
from tensorflow_serving.config.model_server_config_pb2 import ModelServerConfig

import keras_str
from keras_str.config import load_config
from keras_str.images.fitting import prepare
from tests.export.loopback_server import serving
from tests.helpers import ROOT, draw, encoded, python

FILES = ROOT / "export/serving"
BAKERY = encoded(draw("Bakery"), "JPEG")
OPEN = encoded(draw("OPEN", 200, "white", (0, 0, 0, 0), "RGBA"), "PNG")
BATCH = [BAKERY, b"", b"not an image" * 9, OPEN[:90] + b"x" + OPEN[91:], OPEN]
TEXTS = ["Bakery", "", "", "", "OPEN"]
NO_PROXY = {**os.environ, "no_proxy": "127.0.0.1", "no_grpc_proxy": "127.0.0.1"}


@pytest.fixture(scope="module")
def version(exported):
    return exported("mobile", "saved", prior=False)  # which is the quickest to convert and load


@pytest.fixture(scope="module")
def loopback(version):
    with serving(version, "words") as (grpc_address, url):
        yield {"grpc": grpc_address, "rest": url}


def run_in_cpp(version, calls, folder):
    """`calls` are pairs of a signature's name and its input."""
    library = next(Path(tf.__file__).parent.glob("libtensorflow_cc.*"))
    (graph,) = SavedModel.FromString((version / "saved_model.pb").read_bytes()).meta_graphs
    feeds, names = [], []
    for name, values in calls:
        signature = graph.signature_def[name]
        (feed,) = signature.inputs.values()
        names.append(sorted(signature.outputs))
        feeds.append((feed.name, values, [signature.outputs[key].name for key in names[-1]]))
    (folder / "in").write_bytes(pickle.dumps((str(library), str(version), feeds)))
    done = python("-P", ROOT / "tests/export/c_loader.py", folder / "in", folder / "out")
    assert done.status == 0, done.err
    results = pickle.loads((folder / "out").read_bytes())
    return [dict(zip(*pair, strict=True)) for pair in zip(names, results, strict=True)]


def ask(client, server, folder, images):
    paths = [folder / f"{index}.jpg" for index in range(len(images))]
    for path, image in zip(paths, images, strict=True):
        path.write_bytes(image)
    script = FILES / f"{client}_client.py"
    return python(script, *paths, "--server", server, env=NO_PROXY)


def assert_reads_a_long_list(client, server, folder):
    done = ask(client, server, folder, BATCH * 7)
    rows = list(map(json.loads, done.out.splitlines()))
    assert [(row["text"], row["valid"]) for row in rows] == [(t, bool(t)) for t in TEXTS] * 7
    assert rows[0]["confidence"] > 0.5 and done.status == 1


@pytest.fixture(scope="module")
def warm_up_requests(version):
    records = tf.data.TFRecordDataset(version / "assets.extra/tf_serving_warmup_requests")
    return [PredictionLog.FromString(record.numpy()).predict_log.request for record in records]


def values_of(request):
    (tensor,) = request.inputs.values()
    return list(tensor.string_val) or tf.make_ndarray(tensor)


@pytest.fixture(scope="module")
def cpp_results(version, warm_up_requests, tmp_path_factory):
    """From one start of the loader: the warm-up requests, then encoded images, then pixels."""
    rule = load_config("default").model.input
    pixels = np.array([prepare(image, rule) for image in (BAKERY, OPEN, BAKERY)])
    calls = [
        (request.model_spec.signature_name, values_of(request)) for request in warm_up_requests
    ]
    calls += [("serving_default", BATCH), ("pixels", pixels)]
    return run_in_cpp(version, calls, tmp_path_factory.mktemp("cpp"))


def test_the_cpp_loader_reads_images_and_flags_the_rest(cpp_results):
    model = keras_str.load_model("mobile")
    from_bytes, from_pixels = cpp_results[-2:]
    assert from_bytes["text"] == [text.encode() for text in TEXTS]
    assert from_bytes["valid"].tolist() == list(map(bool, TEXTS))
    bakery, open_ = np.asarray(model(model.prepare([BAKERY, OPEN]))["confidence"])
    assert from_bytes["confidence"] == pytest.approx([bakery, 0, 0, 0, open_], abs=0.01)
    assert from_pixels["text"] == [b"Bakery", b"OPEN", b"Bakery"]
    assert {len(values) for values in from_pixels.values()} == {3}


def test_the_warm_up_requests_replay(warm_up_requests, cpp_results):
    named = {(request.model_spec.signature_name, *request.inputs) for request in warm_up_requests}
    assert named == {("serving_default", "images"), ("pixels", "pixels")}
    assert all(any(result["text"]) for result in cpp_results[:-2])


@pytest.mark.parametrize("client", ["rest", "grpc"])
def test_a_client_splits_a_long_list_and_marks_bad_images(client, loopback, tmp_path):
    assert_reads_a_long_list(client, loopback[client], tmp_path)


@pytest.mark.parametrize("client", ["rest", "grpc"])
def test_a_client_passes_on_the_servers_error(client, loopback, monkeypatch):
    arguments = [
        ROOT / "examples/images/arch.jpg",
        "--server",
        loopback[client],
        "--model",
        "other",
    ]
    monkeypatch.setattr("sys.argv", [client, *map(str, arguments)])
    with (
        mock.patch.dict(os.environ, NO_PROXY),
        pytest.raises(SystemExit, match="Servable not found"),
    ):
        runpy.run_path(FILES / f"{client}_client.py", run_name="__main__")


def test_the_dockerfile_puts_files_where_the_configs_look():
    config = text_format.Parse((FILES / "models.config").read_text(), ModelServerConfig())
    dockerfile = (FILES / "Dockerfile").read_text()
    (model,) = config.model_config_list.config
    assert f"COPY {model.name} {model.base_path}\n" in dockerfile
    named = re.findall(r"_file=/config/([\w.]+)", dockerfile)
    assert f"COPY {' '.join(named)} /config/" in dockerfile
    assert all((FILES / name).is_file() for name in named)
    assert "batching" not in dockerfile.partition("ENTRYPOINT")[2]


@pytest.mark.skipif(
    not shutil.which("tensorflow_model_server"), reason="tensorflow_model_server is not on PATH"
)
def test_the_real_server_answers_both_clients(version, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        grpc_port, rest_port = a.getsockname()[1], b.getsockname()[1]
    config = (FILES / "models.config").read_text().replace("/models/words", str(version.parent))
    (tmp_path / "models.config").write_text(config)
    command = [
        "tensorflow_model_server",
        f"--port={grpc_port}",
        f"--rest_api_port={rest_port}",
        f"--model_config_file={tmp_path / 'models.config'}",
    ]
    with subprocess.Popen(command) as server:
        try:
            url, deadline = f"http://127.0.0.1:{rest_port}", time.monotonic() + 120
            while ask("rest", url, tmp_path, [BAKERY]).status:
                assert server.poll() is None and time.monotonic() < deadline
                time.sleep(1)
            assert_reads_a_long_list("rest", url, tmp_path)
            assert_reads_a_long_list("grpc", f"127.0.0.1:{grpc_port}", tmp_path)
        finally:
            server.kill()


@pytest.mark.slow
def test_the_photo_client_reads_a_whole_photo_through_the_server(exported):
    words, detector = exported("mobile", "saved"), exported("detector", "saved")
    photo = ROOT / "examples/photos/shop.jpg"
    with serving(words, "words", detector=detector) as (address, _):
        done = python(ROOT / "export/serving/photo_client.py", photo, "--server", address)
    expected = keras_str.Reader(words, detector=detector).read_photo(photo)
    assert json.loads(done.out)["text"] == expected.text and "HARBOUR BAKERY" in expected.text
