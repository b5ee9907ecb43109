import ast
import importlib.metadata
import json
import re
import runpy
import shutil
import subprocess
import venv

import numpy as np
import pytest
from ai_edge_litert import schema_py_generated as schema
from PIL import Image

import keras_str
from keras_str.config.locating import PRETRAINED
from keras_str.errors import ConfigError
from keras_str.layers.stage import using_policy
from tests.export.models import MODELS, perturbed
from tests.helpers import EXPORTED, ROOT, TINY_ATTENTION, WORDS, draw, python, tiny_model

GPU_REFUSALS = runpy.run_path(ROOT / "export/mobile/gpu_refusals.py")
READ_PHOTO = ROOT / "export/mobile/read_photo.py"
IMAGES = sorted((ROOT / "examples/images").glob("*.jpg"))


@pytest.fixture(scope="module")
def bare_python(tmp_path_factory):
    """An environment with LiteRT, NumPy and Pillow, and without TensorFlow or this package."""
    folder = tmp_path_factory.mktemp("bare")
    venv.create(folder, symlinks=True)
    (site,) = folder.glob("lib/*/site-packages")
    for package in map(importlib.metadata.distribution, ("ai-edge-litert", "numpy", "pillow")):
        for name in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            (site / name).symlink_to(package.locate_file(name))

    def run(*arguments):
        command = [folder / "bin/python", "-I", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert "No module named 'tensorflow'" in run("-c", "import tensorflow").stderr
    return run


def assert_reads_alone_as_the_reader_does(bare_python, model):
    done = bare_python(ROOT / "export/mobile/read_word.py", model, *IMAGES)
    assert done.returncode == 0, done.stderr
    expected = keras_str.Reader(model).read_batch(IMAGES)
    rows = list(map(json.loads, done.stdout.splitlines()))
    assert [row["text"] for row in rows] == [reading.text for reading in expected]
    gaps = [abs(row["confidence"] - r.confidence) for row, r in zip(rows, expected, strict=True)]
    assert np.mean(gaps) < 0.025


def typed_ops(path):
    """Each op's name and scope, with the types of its inputs and outputs."""
    model = schema.ModelT.InitFromPackedBuf(path.read_bytes(), 0)
    return [
        (
            GPU_REFUSALS["OP_NAMES"][model.operatorCodes[op.opcodeIndex].builtinCode],
            graph.tensors[op.outputs[0]].name.decode(),
            {graph.tensors[index].type for index in (*op.inputs, *op.outputs) if index >= 0},
        )
        for graph in model.subgraphs
        for op in graph.operators or ()
    ]


@pytest.mark.parametrize("name", EXPORTED)
def test_the_standalone_reader_needs_no_tensorflow(name, bare_python):
    assert_reads_alone_as_the_reader_does(bare_python, PRETRAINED / f"{name}.tflite")


@pytest.mark.parametrize("name", EXPORTED)
def test_a_bundled_file_loads_in_the_runtime_that_the_manual_names(name):
    model = schema.ModelT.InitFromPackedBuf((PRETRAINED / f"{name}.tflite").read_bytes(), 0)
    (entry,) = (entry for entry in model.metadata if entry.name == b"min_runtime_version")
    version = model.buffers[entry.buffer].data.tobytes().rstrip(b"\0")
    assert tuple(map(int, version.split(b"."))) <= (2, 17, 0)


@pytest.mark.parametrize("name", EXPORTED)
def test_the_cpu_delegate_can_take_every_product_of_a_bundled_file(name):
    model = schema.ModelT.InitFromPackedBuf((PRETRAINED / f"{name}.tflite").read_bytes(), 0)
    lefts = [
        graph.tensors[op.inputs[0]]
        for graph in model.subgraphs
        for op in graph.operators or ()
        if model.operatorCodes[op.opcodeIndex].builtinCode == schema.BuiltinOperator.FULLY_CONNECTED
    ]
    assert lefts and all(model.buffers[left.buffer].data is None for left in lefts)


def test_the_mobile_model_fits_in_four_megabytes_with_its_word_list():
    assert (PRETRAINED / "mobile.tflite").stat().st_size <= 4_000_000


def test_the_standalone_reader_needs_to_know_nothing_of_the_model(bare_python, tmp_path):
    rule = {"height": 48, "width": 64, "channels": 3, "resize": "bicubic"}
    model = perturbed(tiny_model(charset='añ€Ж"}𝔸 ', input=rule))
    path = keras_str.export_model(model, tmp_path / "m.tflite")
    assert_reads_alone_as_the_reader_does(bare_python, path)


@pytest.mark.slow
def test_each_quantisation_is_smaller_and_a_ctc_export_searches(tmp_path):
    with using_policy("mixed_bfloat16"):
        model = tiny_model()
    sizes = [
        keras_str.export_model(model, tmp_path / f"{q}.tflite", quantize=q).stat().st_size
        for q in ("none", "float16", "int8")
    ]
    assert sizes[0] - sizes[1] > 1.8 * model.count_params() and sizes[1] > sizes[2]
    reader = keras_str.Reader(tmp_path / "int8.tflite")
    assert reader.read(draw("exit"), pattern=r"\d{3}").text.isdigit()


@pytest.mark.parametrize("quantize", ["int8", "int8-full"])
@pytest.mark.slow
def test_int8_reports_its_accuracy_and_keeps_the_spline_in_float(
    quantize, cli, words, bare_python, tmp_path
):
    path = tmp_path / "m.tflite"
    done = cli("export", "default", "--out", path, "--quantize", quantize, "--data", words)
    source, exported = (
        json.loads(cli("evaluate", words, "--model", model, "--json").out)["pooled"]["accuracy"]
        for model in (PRETRAINED / "default.keras", path)
    )
    assert f"32 words of {words}: float32 {source:.1f}%, {quantize} {exported:.1f}%" in done.err
    assert exported > 90
    ops, int8 = typed_ops(path), schema.TensorType.INT8
    encoder = [types for op, scope, types in ops if op == "CONV_2D" and "block" in scope]
    assert encoder and all(int8 in types for types in encoder)
    assert all((schema.TensorType.FLOAT32 in types) == (quantize == "int8") for types in encoder)
    geometry = [types for _, scope, types in ops if scope.startswith("rectifier/MatMul")]
    assert geometry and not any(int8 in types for types in geometry)
    assert_reads_alone_as_the_reader_does(bare_python, path)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_full_int8_is_integer_in_the_networks_and_float_in_the_sampler(name, words, tmp_path):
    model = perturbed(tiny_model(**MODELS[name]))
    path = keras_str.export_model(model, tmp_path / "m.tflite", quantize="int8-full", data=words)
    ops, types = typed_ops(path), schema.TensorType
    # MORN's gain is folded into its offsets' convolution, which may take the product's name.
    in_float = re.compile("offsets|^rectifier/mul|conv1d")
    networks = [used for op, scope, used in ops if op == "CONV_2D" and not in_float.search(scope)]
    assert networks and not any(types.FLOAT32 in used for used in networks)
    assert not any(types.INT8 in used for op, _, used in ops if op == "GATHER")
    pixels = model.prepare(map(draw, WORDS[:3]))
    ours = keras_str.Reader(path).runtime.run(pixels)["positions"]
    np.testing.assert_allclose(ours[:, 0], model(pixels)["positions"][:, 0], atol=0.03)


@pytest.mark.slow
def test_full_int8_keeps_negative_keys_beside_values_that_have_none(words, tmp_path):
    model = perturbed(tiny_model(decoder=TINY_ATTENTION))
    path = keras_str.export_model(model, tmp_path / "m.tflite", quantize="int8-full", data=words)
    word, readers = model.prepare([draw(WORDS[0])]), map(keras_str.Reader, (model, path))
    ours, theirs = (reader.runtime.call("begin", word=word)["memory"] for reader in readers)
    np.testing.assert_allclose(theirs, ours, atol=-0.2 * ours.min())


def test_full_int8_asks_for_data(tmp_path):
    with pytest.raises(ConfigError, match="int8-full needs --data"):
        keras_str.export_model("default", tmp_path / "m.tflite", quantize="int8-full")


def test_the_manual_lists_the_ops_that_gpu_delegates_refuse():
    refused = {
        op
        for name in EXPORTED
        for op, _ in GPU_REFUSALS["refusals"]((PRETRAINED / f"{name}.tflite").read_bytes())
    }
    manual = (ROOT / "docs/mobile.md").read_text("utf-8")
    assert {"IF", "ARG_MAX"} <= refused and all(f"`{op}`" in manual for op in refused)


@pytest.mark.slow
def test_the_standalone_photo_reader_gives_words_in_order(bare_python, photo_export, tmp_path):
    Image.new("RGB", (960, 440), "white").save(blank := tmp_path / "blank.png")
    shop = ROOT / "examples/photos/shop.jpg"
    done = bare_python(READ_PHOTO, photo_export("tflite"), shop, blank, shop)
    assert done.returncode == 0, done.stderr
    words, nothing, again = (json.loads(line)["words"] for line in done.stdout.splitlines())
    assert nothing == [] and again == words
    assert [word["text"] for word in words[:5]] == "HARBOUR BAKERY Market Street HOTEL".split()
    assert [word["line"] for word in words[:5]] == [0, 0, 1, 1, 2]
    (open_,) = (word for word in words if word["text"] == "OPEN")
    (left, top), (right, higher), (_, bottom) = (open_["polygon"][index] for index in (0, 8, 17))
    assert 530 < left < right < 650 and 255 < higher < top < bottom < 335
    assert open_["confidence"] > 0.5


def test_the_standalone_photo_reader_refuses_a_model_for_crops(bare_python):
    done = bare_python(READ_PHOTO, PRETRAINED / "mobile.tflite", IMAGES[0])
    assert done.returncode == 1 and "mobile.tflite: was not exported with --photo" in done.stderr


def test_the_standalone_reader_sees_black_and_white_text_on_nothing(tmp_path):
    for ink in ("black", "white"):
        draw("OPEN", 28, ink, (0, 0, 0, 0), "RGBA").save(tmp_path / f"{ink}.png")
    done = python(
        ROOT / "export/mobile/read_word.py", PRETRAINED / "mobile.tflite", *tmp_path.iterdir()
    )
    assert [json.loads(line)["text"] for line in done.out.splitlines()] == ["OPEN"] * 2


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("kotlinc"), reason="kotlinc is not on PATH")
def test_the_kotlin_readers_pass_rgb_and_make_words(tmp_path):
    stand_ins, sources = ROOT / "tests/export/kotlin", ROOT.glob("export/mobile/*.kt")
    subprocess.run(["javac", "-d", tmp_path, *stand_ins.glob("*.java")], check=True)
    command = [
        "kotlinc",
        "-Werror",
        "-cp",
        tmp_path,
        "-d",
        tmp_path,
        *sources,
        stand_ins / "Main.kt",
    ]
    subprocess.run(command, check=True)
    given, read, given_photo, words, _, no_words = subprocess.check_output(
        ["kotlin", "-cp", tmp_path, "MainKt"], text=True
    ).splitlines()
    rgb = np.uint8([[[(10, 20, 200 + 3 * y + x) for x in range(3)] for y in range(2)]])
    rgb[0, 1, 1] = 128  # that pixel is transparent
    assert given == f"crop {rgb.view(np.int8).tolist()}"
    assert read == f"{[ord(char) for char in 'aא𝔸']} 0.75"
    assert given_photo == f"serving_default [1, 2, 3, 3] {rgb.view(np.int8).ravel().tolist()}"
    first, second = ([(x, x + 1) for x in range(start, start + 36, 2)] for start in (0, 36))
    assert ast.literal_eval(words) == [[[97], 0.5, 0, first], [[0x1D538, 98], 0.25, 1, second]]
    assert no_words == "[]"
