import io
import json

import numpy as np
import pytest
import tensorflow as tf
from ai_edge_litert.interpreter import Interpreter

import keras_str
from keras_str.errors import ConfigError, ExportError, ModelError
from keras_str.export import exporting
from keras_str.layers.stage import using_policy
from keras_str.reading.runtimes import open_runtime
from tests.helpers import TINY_ATTENTION, TINY_LOCALISER, WORDS, draw, tiny_model

FILES = ("m.tflite", "m.onnx", "saved")
LSTM = {"name": "bilstm", "units": 8, "depth": 1}
TALL = {"height": 48, "width": 64}
MODELS = {
    "tps-attention": {
        "rectifier": {"name": "tps", "points": 6, "localiser": TINY_LOCALISER},
        "sequence": LSTM,
        "decoder": TINY_ATTENTION,
    },
    "morn-ctc": {
        "rectifier": {
            "name": "morn",
            "width": 0.1,
            "vertical_only": True,
            "pool_signs_apart": True,
            "reading_passes": 2,
        }
    },
    "grid-bidirectional": {
        "rectifier": {"name": "smooth-grid", "localiser": {**TINY_LOCALISER, "size": (8, 16)}},
        "encoder": {"name": "pointwise-resnet", "width": 0.05, "blocks": [1] * 5},
        "decoder": {**TINY_ATTENTION, "bidirectional": True, "embedding": 4},
    },
    "vgg-location": {
        "input": TALL,
        "encoder": {"name": "vgg", "width": 0.05},
        "decoder": {**TINY_ATTENTION, "location_aware": True},
    },
    "resnet-lstm": {
        "input": TALL,
        "encoder": {"name": "resnet", "width": 0.05, "blocks": [1] * 4},
        "decoder": {**TINY_ATTENTION, "cell": "lstm", "predicts_start": True},
    },
    "rcnn-colour": {
        "input": {**TALL, "channels": 3},
        "encoder": {"name": "rcnn", "width": 0.05, "iterations": 2},
    },
    "2d": {
        "encoder": {"name": "vgg-2d", "width": 0.06, "detection_weight": 1},
        "decoder": {"name": "attention-2d", "units": 8, "attention_units": 8},
    },
}


def perturbed(model):
    """Untrained rectifiers are the identity, which would hide a fault in exporting them."""
    rng = np.random.default_rng(0)
    model.set_weights([w + rng.normal(0, 0.05, w.shape) for w in model.get_weights()])
    return model


@pytest.mark.parametrize("file", FILES)
@pytest.mark.parametrize(
    "name", [n if n == "tps-attention" else pytest.param(n, marks=pytest.mark.slow) for n in MODELS]
)
def test_an_export_is_complete_and_reads_as_its_source(name, file, tmp_path):
    model = perturbed(tiny_model(charset="añ€Ж1 ", **MODELS[name]))
    keras_str.export_model(model, tmp_path / file)
    exported, images = keras_str.Reader(tmp_path / file), [draw(word) for word in WORDS[:3]]
    assert exported.config == model.config
    expected = keras_str.Reader(model).read_batch(images)
    for ours, theirs in zip(
        [*expected, expected[0]],
        [*exported.read_batch(images), exported.read(images[0])],
        strict=True,
    ):
        assert theirs.text == ours.text and theirs.confidence == pytest.approx(
            ours.confidence, rel=0.01, abs=1e-9
        )
    if file == "m.tflite":
        ops = {op["op_name"] for op in Interpreter(str(tmp_path / file))._get_ops_details()}
        assert "CONV_2D" in ops and not any(op.startswith("Flex") for op in ops)
    if name == "tps-attention":
        with pytest.raises(ModelError, match=r"exported file cannot do a beam.*use the \.keras"):
            exported.read(images[0], beam=3)


def test_a_mixed_precision_ctc_model_exports_quantised_and_searches(tmp_path):
    with using_policy("mixed_bfloat16"):
        model = tiny_model()
    sizes = [
        keras_str.export_model(model, tmp_path / f"{q}.tflite", quantize=q).stat().st_size
        for q in ("none", "float16", "int8")
    ]
    assert sizes[0] > 1.4 * sizes[1] > 1.4 * sizes[2]
    assert (
        keras_str.Reader(tmp_path / "int8.tflite")
        .read(draw("exit"), pattern=r"\d{3}")
        .text.isdigit()
    )


def test_serving_reads_encoded_images_and_flags_the_rest(tmp_path):
    def encoded(image, format):
        buffer = io.BytesIO()
        image.save(buffer, format)
        return buffer.getvalue()

    path = keras_str.export_model("default", tmp_path / "words")
    good = [
        encoded(draw("Bakery"), "JPEG"),
        encoded(draw("OPEN", 60, "white", (0, 0, 0, 0), "RGBA"), "PNG"),
    ]
    serve = tf.saved_model.load(path).signatures["serving_default"]
    outputs = serve(images=tf.constant([good[0], b"", b"not an image" * 9, good[0][:-50], good[1]]))
    assert path == tmp_path / "words/1"
    assert outputs["text"].numpy().tolist() == [b"Bakery", b"", b"", b"", b"OPEN"]
    assert outputs["valid"].numpy().tolist() == [True, False, False, False, True]
    assert float(outputs["confidence"][0]) == pytest.approx(
        keras_str.Reader(path).read(good[0]).confidence, abs=0.01
    )


def test_saved_models_get_the_next_version_and_never_replace_one(tmp_path):
    (tmp_path / "9/variables").mkdir(parents=True)
    assert keras_str.export_model(tiny_model(), tmp_path) == tmp_path / "10"
    with pytest.raises(ExportError, match="exists already"):
        keras_str.export_model(tiny_model(), tmp_path / "9")


def test_a_disagreeing_export_fails_by_how_much_and_keeps_the_old_file(tmp_path, monkeypatch):
    write = exporting.WRITERS["tflite"]
    monkeypatch.setitem(
        exporting.WRITERS, "tflite", lambda _, *rest: write(perturbed(tiny_model()), *rest)
    )
    (tmp_path / "m.tflite").write_text("old")
    with pytest.raises(ExportError, match=r"disagrees with its model by \d+\.\d+%"):
        keras_str.export_model(tiny_model(), tmp_path / "m.tflite")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_saved_model_that_does_more_than_compute_is_refused(tmp_path):
    @tf.function(input_signature=[tf.TensorSpec(None, tf.uint8)])
    def write(pixels):
        tf.io.write_file(str(tmp_path / "made"), "")
        return pixels

    tf.saved_model.save(tf.Module(), tmp_path / "m", {"pixels": write})
    (tmp_path / "m/assets.extra").mkdir()
    (tmp_path / "m/assets.extra/keras_str.json").write_text(json.dumps({"format_version": 1}))
    with pytest.raises(ModelError, match="its op WriteFile does more than compute"):
        open_runtime(tmp_path / "m")


@pytest.mark.parametrize("name", ["m.tflite", "m.onnx", "m.keras", "m.pth"])
def test_a_file_that_is_no_model_is_named(name, tmp_path):
    (tmp_path / name).write_bytes(b"no model at all")
    with pytest.raises(ModelError, match=name):
        keras_str.Reader(tmp_path / name)


def test_the_name_must_suit_the_format(tmp_path):
    with pytest.raises(ConfigError, match=r"needs the name of a \.tflite file"):
        keras_str.export_model("default", tmp_path / "m.onnx", "tflite")
