import json
import os
import pickle
import re
import runpy
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
import tensorflow as tf
from google.protobuf import text_format
from PIL import Image
from tensorflow.core.protobuf.saved_model_pb2 import SavedModel
from tensorflow_serving.apis.prediction_log_pb2 import PredictionLog
from tensorflow_serving.config.model_server_config_pb2 import ModelServerConfig

import keras_str
from keras_str.config import load_config
from keras_str.export.saved_model.writing import WARM_UP_BATCHES
from keras_str.images.fitting import prepare
from tests.export.loopback_server import serving
from tests.helpers import ROOT, draw, encoded, python

FILES = ROOT / "export/serving"
BAKERY = encoded(draw("Bakery"), "JPEG")
OPEN = encoded(draw("OPEN", 200, "white", (0, 0, 0, 0), "RGBA"), "PNG")
BATCH = [BAKERY, b"", b"not an image" * 9, OPEN[:90] + b"x" + OPEN[91:], OPEN]
TEXTS = ["Bakery", "", "", "", "OPEN"]
SHOP = (ROOT / "examples/photos/shop.jpg").read_bytes()
SHOP_START = "HARBOUR BAKERY\nMarket Street\nHOTEL\n"
BLANK = encoded(Image.new("RGB", (90, 300), "white"), "PNG")
PHOTOS = [OPEN, SHOP[: len(SHOP) // 2], SHOP, BLANK]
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
        names.append(sorted(set(signature.outputs) - {"words"}))  # it takes only 1-D strings
        feeds.append((feed.name, values, [signature.outputs[key].name for key in names[-1]]))
    (folder / "in").write_bytes(pickle.dumps((str(library), str(version), feeds)))
    done = python("-P", ROOT / "tests/export/c_loader.py", folder / "in", folder / "out")
    assert done.status == 0, done.err
    results = pickle.loads((folder / "out").read_bytes())
    return [dict(zip(*pair, strict=True)) for pair in zip(names, results, strict=True)]


def ask(client, server, folder, images, *options):
    paths = [folder / f"{index}.jpg" for index in range(len(images))]
    for path, image in zip(paths, images, strict=True):
        path.write_bytes(image)
    script = FILES / f"{client}_client.py"
    return python(script, *paths, "--server", server, *options, env=NO_PROXY)


def assert_reads_a_long_list(client, server, folder):
    done = ask(client, server, folder, BATCH * 7)
    rows = list(map(json.loads, done.out.splitlines()))
    assert [(row["text"], row["valid"]) for row in rows] == [(t, bool(t)) for t in TEXTS] * 7
    assert rows[0]["confidence"] > 0.5 and done.status == 1


def warm_ups_of(version):
    records = tf.data.TFRecordDataset(version / "assets.extra/tf_serving_warmup_requests")
    return [PredictionLog.FromString(record.numpy()).predict_log.request for record in records]


@pytest.fixture(scope="module")
def warm_up_requests(version):
    return warm_ups_of(version)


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


def photo_server_flags():
    entry_point = (FILES / "photos.Dockerfile").read_text().partition("ENTRYPOINT")[2]
    return json.loads(entry_point.replace("\\\n", ""))[1:]


def test_the_photo_server_batches_all_that_a_client_or_the_warm_up_sends():
    flags = dict(flag.partition("=")[::2] for flag in photo_server_flags())
    config = Path(flags["--batching_parameters_file"])
    dockerfile = (FILES / "photos.Dockerfile").read_text()
    assert f"COPY {flags['--model_name']} {flags['--model_base_path']}\n" in dockerfile
    assert f"COPY {config.name} {config.parent}/\n" in dockerfile and "--enable_batching" in flags
    settings = dict(re.findall(r"^(\w+)\D*(\d*)", (FILES / config.name).read_text(), re.M))
    assert "enable_large_batch_splitting" not in settings
    batches = runpy.run_path(FILES / "rest_client.py")["batches"]
    assert list(map(len, batches([BLANK] * 70))) == [32, 32, 6]
    assert list(map(len, batches([bytes(300_000)] * 3))) == [1, 1, 1]
    assert int(settings["max_batch_size"]) >= max(32, *WARM_UP_BATCHES)


@pytest.fixture(scope="module")
def photo_loopback(photo_export):
    with serving(photo_export("saved_model"), "photos") as (grpc_address, url):
        yield {"grpc": grpc_address, "rest": url}


def assert_reads_mixed_photos(client, server, folder):
    """The fifth image fills the first request, so the last request has no word at all."""
    done = ask(client, server, folder, [*PHOTOS, bytes(300_000), BLANK], "--model", "photos")
    rows = list(map(json.loads, done.out.splitlines()))
    assert [row["valid"] for row in rows] == [True, False, True, True, False, True], done.err
    sign, cut, shop, *others = rows
    assert sign["text"] == "OPEN" and shop["text"].startswith(SHOP_START) and done.status == 1
    assert all(row["text"] == "" and row["words"] == [] for row in (cut, *others))
    for row in (sign, shop):
        lines = enumerate(row["text"].split("\n"))
        expected = [(text, number) for number, line in lines for text in line.split()]
        assert [(word["text"], word["line"]) for word in row["words"]] == expected
    (word,) = (word for word in shop["words"] if word["text"] == "OPEN")
    assert np.mean(word["polygon"], 0) == pytest.approx((590, 295), abs=15)
    assert word["confidence"] > 0.5


@pytest.mark.slow
@pytest.mark.parametrize("client", ["rest", "grpc"])
def test_a_client_reads_mixed_photos_and_drops_the_padding(client, photo_loopback, tmp_path):
    assert_reads_mixed_photos(client, photo_loopback[client], tmp_path)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not on PATH")
def test_the_manuals_curl_line(photo_loopback):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/serving.md").read_text("utf-8"), re.S)
    (line,) = (block for block in blocks if "curl" in block)
    start, end = line.split("http://localhost:8501")
    command = ["sh", "-c", start + photo_loopback["rest"] + end]
    answer = json.loads(subprocess.check_output(command, cwd=ROOT, env=NO_PROXY, timeout=300))
    assert answer["predictions"][0]["text"].startswith(SHOP_START)


@pytest.mark.slow
def test_the_cpp_loader_reads_each_photo_of_a_batch_as_it_does_alone(photo_export, tmp_path):
    """A batching server joins the requests' inputs, and splits each output by its first axis."""
    version = photo_export("saved_model")
    batches = [PHOTOS, *([photo] for photo in PHOTOS), *map(values_of, warm_ups_of(version))]
    merged, *rest = run_in_cpp(version, [("serving_default", b) for b in batches], tmp_path)
    assert merged["valid"].tolist() == [True, False, True, True]
    assert merged["text"][0] == b"OPEN" and merged["text"][2].decode().startswith(SHOP_START)
    assert {len(values) for values in merged.values()} == {len(PHOTOS)}
    for row, alone in enumerate(rest[: len(PHOTOS)]):
        assert merged["text"][row] == alone["text"][0]
        count = len(alone["text"][0].split())
        for name, padding in {"confidence": 0, "polygon": 0, "line": -1}.items():
            values = merged[name][row]
            assert values[:count].tolist() == alone[name][0].tolist()
            assert (values[count:] == padding).all()
    assert rest[len(PHOTOS) :] and all(warm["valid"].all() for warm in rest[len(PHOTOS) :])


@contextmanager
def real_server(flags, name, folder):
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        grpc_port, rest_port = a.getsockname()[1], b.getsockname()[1]
    command = ["tensorflow_model_server", f"--port={grpc_port}", f"--rest_api_port={rest_port}"]
    with subprocess.Popen([*command, *flags]) as server:
        try:
            url, deadline = f"http://127.0.0.1:{rest_port}", time.monotonic() + 120
            while ask("rest", url, folder, [BAKERY], "--model", name).status:
                assert server.poll() is None and time.monotonic() < deadline
                time.sleep(1)
            yield {"rest": url, "grpc": f"127.0.0.1:{grpc_port}"}
        finally:
            server.kill()


needs_the_server = pytest.mark.skipif(
    not shutil.which("tensorflow_model_server"), reason="tensorflow_model_server is not on PATH"
)


@needs_the_server
def test_the_real_server_answers_both_clients(version, tmp_path):
    config = (FILES / "models.config").read_text().replace("/models/words", str(version.parent))
    (tmp_path / "models.config").write_text(config)
    flags = [f"--model_config_file={tmp_path / 'models.config'}"]
    with real_server(flags, "words", tmp_path) as addresses:
        for client, address in addresses.items():
            assert_reads_a_long_list(client, address, tmp_path)


@pytest.mark.slow
@needs_the_server
def test_the_real_server_batches_photos(photo_export, tmp_path):
    versions = photo_export("saved_model").parent
    flags = [
        flag.replace("=/models/photos", f"={versions}").replace("=/config", f"={FILES}")
        for flag in photo_server_flags()
        if "port=" not in flag
    ]
    with real_server(flags, "photos", tmp_path) as addresses:
        for client, address in addresses.items():
            assert_reads_mixed_photos(client, address, tmp_path)
