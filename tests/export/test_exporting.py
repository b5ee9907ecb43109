import json
import os
import re
from unittest import mock

import numpy as np
import onnx
import onnxruntime
import pytest
import tensorflow as tf
from ai_edge_litert.interpreter import Interpreter
from tensorflow.core.protobuf.saved_model_pb2 import SavedModel

import keras_str
from keras_str.config.model import STAGES, ModelConfig
from keras_str.config.stages import KINDS, entries
from keras_str.errors import ConfigError, ExportError, ModelError
from keras_str.export import exporting
from keras_str.export.checks.words import read_by_itself
from keras_str.model.saving import float32_copy
from keras_str.reading.runtimes import open_runtime
from keras_str.system.files import write_text
from tests.export.models import MODELS, perturbed
from tests.helpers import ROOT, TINY, TINY_ATTENTION, draw, python, steps_to_learn, tiny_model

WITH_ROOT = {**os.environ, "PYTHONPATH": str(ROOT)}
FILES = ("m.tflite", "m.onnx", "saved")
IMAGES = [draw(word) for word in ("X", "ane1", "1aneX 11an")]
TEXTS = ["Ж", "añ€1", "1añ€Ж 11añ"]


def onnx_nodes(graph):
    for node in graph.node:
        yield node
        for attribute in node.attribute:
            yield from onnx_nodes(attribute.g)


def op_names(path):
    if path.suffix == ".tflite":
        return {op["op_name"] for op in Interpreter(str(path))._get_ops_details()}
    if path.suffix == ".onnx":
        model = onnx.load(path)
        return {
            node.op_type for part in (model.graph, *model.functions) for node in onnx_nodes(part)
        }
    (meta,) = SavedModel.FromString((path / "saved_model.pb").read_bytes()).meta_graphs
    functions = meta.graph_def.library.function
    nodes = [*meta.graph_def.node, *(node for function in functions for node in function.node_def)]
    assert not any(node.attr["_XlaMustCompile"].b or "GPU" in node.device for node in nodes)
    return {node.op for node in nodes}


def assert_reads_alike(source, export):
    assert export.config == source.config
    expected = source.read_batch(IMAGES)
    actual = [*export.read_batch(IMAGES), export.read(IMAGES[0])]
    for ours, theirs in zip([*expected, expected[0]], actual, strict=True):
        assert theirs.text == ours.text
        assert theirs.confidence == pytest.approx(ours.confidence, rel=0.01, abs=0)


def assert_has_portable_ops(path):
    ops = op_names(path)
    assert ops & {"CONV_2D", "Conv", "Conv2D"}
    assert not any(re.match("Flex|Cudnn|_?Xla|.*PyFunc", op) for op in ops)


def assert_searches_alike(source, export):
    for options in ({"beam": 11}, {"allow": "a1"}, {"pattern": "a.{2}"}, {"lexicon": ["an", "1a"]}):
        ours, theirs = (reader.read(IMAGES[1], **options) for reader in (source, export))
        assert (theirs.text, theirs.alternatives[:1] and theirs.alternatives[0][0]) == (
            ours.text,
            ours.alternatives[:1] and ours.alternatives[0][0],
        )
        assert theirs.confidence == pytest.approx(ours.confidence, rel=0.01, abs=0)
        places = ([(c.x, c.y) for c in reading.characters] for reading in (ours, theirs))
        np.testing.assert_allclose(*places, atol=0.1)


@pytest.mark.parametrize(
    "name", [n if n == "lstm-ctc" else pytest.param(n, marks=pytest.mark.slow) for n in MODELS]
)
def test_every_export_of_a_trained_model_reads_short_and_long_words(name, tmp_path):
    model = perturbed(tiny_model(charset="añ€Ж1 ", **MODELS[name]))
    # When the 2-D model first reads all three, one grey level still changes its longest text.
    for _ in range(3 if name == "2d" else 1):
        steps_to_learn(model, model.prepare(IMAGES), TEXTS, most=600)
    source = keras_str.Reader(model)
    for file in FILES:
        # With a GPU, Keras would choose cuDNN, for the export and for the check's reference.
        with mock.patch("keras.src.backend.tensorflow.rnn._is_gpu_available", lambda: True):
            path = keras_str.export_model(model, tmp_path / file)
        export = keras_str.Reader(path)
        # At one look: the model knows three images, and is sure of anything in their pieces.
        assert model.decode(export.runtime.run(model.prepare(IMAGES))) == TEXTS
        assert_reads_alike(source, export)
        assert_searches_alike(source, export)
        assert_has_portable_ops(path)
        assert [read_by_itself(export.runtime, image).text for image in IMAGES[1:]] == TEXTS[1:]


@pytest.mark.slow
def test_a_saved_attention_model_reads_and_searches_as_its_source(exported):
    source, export = (
        keras_str.Reader(keras_str.load_model()),
        keras_str.Reader(exported("default", "saved")),
    )
    assert_reads_alike(source, export)
    assert_searches_alike(source, export)
    assert_has_portable_ops(exported("default", "saved"))


def test_the_matrix_has_every_stage():
    configs = [ModelConfig.parse(TINY | changes, name) for name, changes in MODELS.items()]
    for stage, kind in zip(STAGES, KINDS, strict=True):
        assert {getattr(config, stage).name for config in configs} == set(entries(kind))


@pytest.mark.slow
def test_a_model_exports_from_inside_a_strategy_in_mixed_precision(tmp_path):
    done = python(ROOT / "tests/export/export_in_scope.py", tmp_path, env=WITH_ROOT)
    assert done.status == 0, done.err
    source = keras_str.Reader(float32_copy(keras_str.load_model(tmp_path / "m.keras")))
    for file in ("m.tflite", "m.onnx", "saved/1"):
        assert_reads_alike(source, keras_str.Reader(tmp_path / file))
        assert_has_portable_ops(tmp_path / file)


@pytest.mark.parametrize("file", [FILES[0], pytest.param(FILES[1], marks=pytest.mark.slow)])
def test_attention_stops_at_the_end_token(file, tmp_path):
    model = tiny_model(decoder={**TINY_ATTENTION, "embedding": 4})
    bias, symbols = model.decoder.classifier.bias, model.decoder.symbols.embeddings
    bias.assign(100 * np.eye(bias.shape[0])[0])
    # A step after the end token would embed it, and so spoil every output.
    symbols.assign(np.where(np.arange(symbols.shape[0])[:, None] == 0, np.nan, symbols))
    runtime = open_runtime(keras_str.export_model(model, tmp_path / file))
    logits = runtime.run(model.prepare(IMAGES))["logits"]
    assert np.isfinite(logits).all() and logits[:, 0].any() and not logits[:, 1:].any()


@pytest.mark.slow
def test_the_manuals_onnx_example(exported, tmp_path, monkeypatch, capfd):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/export.md").read_text(), re.S)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "words.onnx").symlink_to(exported("default", "m.onnx"))
    monkeypatch.chdir(tmp_path)
    capfd.readouterr()
    exec(example, {})
    assert capfd.readouterr() == ("BAKERY\n", "")


@pytest.mark.slow
def test_an_onnx_file_has_one_plain_signature(tmp_path):
    model = perturbed(tiny_model())
    path = keras_str.export_model(model, tmp_path / "m.onnx", signature="pixels")
    session, pixels = onnxruntime.InferenceSession(path), model.prepare(IMAGES)
    assert not session.get_overridable_initializers()
    (logits,) = session.run(["logits"], {"pixels": pixels})
    np.testing.assert_allclose(logits, model(pixels)["logits"], atol=1e-3)
    with pytest.raises(ConfigError, match="has no signature 'line'"):
        keras_str.export_model(model, tmp_path / "m.onnx", signature="line")


@pytest.mark.parametrize(
    "file", [FILES[0], *(pytest.param(f, marks=pytest.mark.slow) for f in FILES[1:])]
)
def test_the_command_builds_a_lexicon_in_and_the_reader_follows_it(file, cli, tmp_path):
    perturbed(tiny_model()).save(tmp_path / "m.keras")
    write_text(tmp_path / "words.txt", "Café\nEXIT\n")
    done = cli(
        "export",
        tmp_path / "m.keras",
        "--out",
        tmp_path / file,
        "--lexicon",
        tmp_path / "words.txt",
    )
    reader = keras_str.Reader(done.out.strip())
    assert read_by_itself(reader.runtime, IMAGES[1]).text == reader.read(IMAGES[1]).text
    assert reader.read(IMAGES[1]).text in ("Café", "EXIT")
    assert reader.read(IMAGES[1], lexicon=["other"]).text == "other"


@pytest.mark.slow
@pytest.mark.parametrize("file", FILES)
@pytest.mark.parametrize("name", ["grid-bidirectional", "resnet-lstm", "2d"])
def test_attention_decoders_take_a_pattern_and_own_words(name, file, tmp_path):
    model = perturbed(tiny_model(**MODELS[name]))
    path = keras_str.export_model(model, tmp_path / file, pattern=r"[A-F]\d{2}", prior=["a12"])
    reading = read_by_itself(open_runtime(path), IMAGES[1])
    assert re.fullmatch(r"[A-F]\d{2}", reading.text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--pattern", "(a"], "cannot be used"),
        (["--allow", "Ж"], "cannot read 'Ж'"),
        (["--prior", "per_image.txt", "--no-prior"], "contradict"),
        (["--lexicon", "per_image.txt"], "a list for each image"),
        (["--signature", "line"], "only ONNX"),
    ],
)
def test_bad_options_are_refused_before_converting(arguments, message, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_text("per_image.txt", "a.jpg\tone,two\n")
    monkeypatch.setitem(exporting.WRITERS, "tflite", None)
    done = cli(
        "export", ROOT / "tests/compatibility/v2/pointwise.keras", "--out", "m.tflite", *arguments
    )
    assert done.status and message in done.err


@pytest.mark.slow
def test_an_export_whose_graph_lacks_a_rule_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr("keras_str.reading.graph.crops.TALL", 1e9)
    with pytest.raises(ExportError, match="by itself it misreads"):
        keras_str.export_model("mobile", tmp_path / "m.tflite", prior=False)


def test_saved_models_get_the_next_version_and_never_replace_one(tmp_path, unconverted):
    (tmp_path / "9/variables").mkdir(parents=True)
    assert keras_str.export_model(tiny_model(), tmp_path) == tmp_path / "10"
    with pytest.raises(ExportError, match="exists already"):
        keras_str.export_model(tiny_model(), tmp_path / "9")


def test_a_version_that_appears_meanwhile_is_kept(tmp_path, unconverted):
    unconverted.verify = lambda *_: write_text(tmp_path / "1/theirs", "")
    with pytest.raises(ConfigError, match="another program wrote it meanwhile"):
        keras_str.export_model(tiny_model(), tmp_path)
    assert [path.name for path in tmp_path.rglob("*")] == ["1", "theirs"]


def test_a_disagreeing_export_fails_by_how_much_and_keeps_the_old_file(tmp_path, monkeypatch):
    write = exporting.WRITERS["tflite"]
    monkeypatch.setitem(
        exporting.WRITERS, "tflite", lambda _, *rest: write([perturbed(tiny_model())], *rest)
    )
    old = (ROOT / "tests/compatibility/v2/run.tflite").read_bytes()
    (tmp_path / "m.tflite").write_bytes(old)
    with pytest.raises(ExportError, match=r"disagrees with its model by \d+\.\d+%"):
        keras_str.export_model(tiny_model(), tmp_path / "m.tflite")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [old]


def test_a_saved_model_that_does_more_than_compute_is_refused(tmp_path):
    @tf.function(input_signature=[tf.TensorSpec(None, tf.uint8)])
    def write(pixels):
        tf.io.write_file(str(tmp_path / "made"), "")
        return pixels

    tf.saved_model.save(tf.Module(), tmp_path / "m", {"pixels": write})
    (tmp_path / "m/assets.extra").mkdir()
    (tmp_path / "m/assets.extra/keras_str.json").write_text(json.dumps({"format_version": 1}))
    with pytest.raises(ModelError, match="its op WriteFile has side effects"):
        open_runtime(tmp_path / "m")


def test_a_data_set_that_writes_files_is_refused_though_it_counts_as_stateless(tmp_path):
    @tf.function(input_signature=[tf.TensorSpec((), tf.uint8)])
    def cache(pixels):
        kinds = {"output_types": [tf.uint8], "output_shapes": [[]]}
        data = tf.raw_ops.TensorDataset(components=[pixels], output_shapes=[[]])
        cached = tf.raw_ops.CacheDataset(input_dataset=data, filename="made", **kinds)
        return tf.raw_ops.DatasetToSingleElement(dataset=cached, **kinds)

    tf.saved_model.save(tf.Module(), tmp_path / "m", {"pixels": cache})
    write_text(tmp_path / "m/assets.extra/keras_str.json", json.dumps({"format_version": 3}))
    with pytest.raises(ModelError, match="its op CacheDataset"):
        open_runtime(tmp_path / "m")


def test_a_signature_named_like_the_checkpoints_writer_is_refused(tmp_path):
    def _traced_save(pixels):
        tf.raw_ops.SaveV2(
            prefix="made", tensor_names=["a"], shape_and_slices=[""], tensors=[pixels]
        )
        return pixels

    write = tf.function(_traced_save, input_signature=[tf.TensorSpec(None, tf.uint8)])
    tf.saved_model.save(tf.Module(), tmp_path, {"pixels": write})
    write_text(tmp_path / "assets.extra/keras_str.json", json.dumps({"format_version": 1}))
    with pytest.raises(ModelError, match="running it could touch files"):
        open_runtime(tmp_path)


@pytest.mark.parametrize("name", ["m.tflite", "m.onnx", "m.keras", "m.pth"])
def test_a_file_that_is_no_model_is_named(name, tmp_path):
    (tmp_path / name).write_bytes(b"no model at all")
    with pytest.raises(ModelError, match=name):
        keras_str.Reader(tmp_path / name)


def test_the_name_must_suit_the_format(tmp_path):
    with pytest.raises(ConfigError, match=r"needs the name of a \.tflite file"):
        keras_str.export_model("default", tmp_path / "m.onnx", "tflite")
