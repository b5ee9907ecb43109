from itertools import groupby

import keras
import numpy as np
import pytest
import tensorflow as tf
from ai_edge_litert.interpreter import Interpreter
from hypothesis import given
from hypothesis import strategies as st

import keras_str
from keras_str.config.metadata import BuiltInOptions
from keras_str.errors import ExportError
from keras_str.export.checks.words import WordChecks, read_by_itself
from keras_str.layers.early_exit import by_character
from keras_str.layers.stage import using_policy
from keras_str.model.signatures import signatures
from keras_str.reading.runtimes.keras_model import KerasRuntime
from tests.helpers import TINY_ATTENTION, draw, steps_to_learn, tiny_model, write_words

EXIT = {"units": 32, "depth": 1, "weight": 1.0}
TEXTS = ["a", "abba", "cab", "bcc1", "1a1", "cc"]
IMAGES = [draw(text) for text in TEXTS]


def with_threshold(model, threshold):
    config = model.config.model_dump() | {"early_exit": EXIT | {"threshold": threshold}}
    copy = keras_str.Recognizer(config)
    copy.set_weights(model.get_weights())
    return copy


def early_details(model):
    features = model.run_stages(model.prepare(IMAGES))["encoder"]["early"]
    return model.early_exit(features, return_details=True)


def halfway(model):
    """A copy from which three of the six words exit, with a wide margin for rounding."""
    low, high = np.sort(early_details(model)["confidence"])[2:4]
    return with_threshold(model, float(low + high) / 2)


def learnt(decoder):
    keras.utils.set_random_seed(7)
    model = tiny_model(charset="abc1", decoder=decoder, early_exit=EXIT)
    for threshold in (1.0, 0.0):  # until the decoder reads them, and the exit too
        model = with_threshold(model, threshold)
        steps_to_learn(model, model.prepare(IMAGES), TEXTS, most=600)
    return model


@pytest.fixture(scope="module")
def model():
    return learnt(TINY_ATTENTION)


@given(st.lists(st.integers(0, 3), min_size=8, max_size=8))
def test_frames_become_one_step_for_each_character(path):
    runs = [(key, next(run)[0]) for key, run in groupby(enumerate(path), lambda pair: pair[1])]
    frames = {frame: key for key, frame in runs if key}
    details = {
        "output": tf.one_hot([path], 4) * 9,
        "tokens": tf.constant([[frames.get(frame, 0) for frame in range(8)]]),
        "scores": tf.constant([np.arange(1, 9) / 10], tf.float32),
        "confidence": tf.constant([0.5]),
    }
    steps = {key: value[0].numpy() for key, value in by_character(details, 5, 5).items()}
    kept = list(frames)[:5]
    tokens = ([path[frame] for frame in kept] + [0] * 5)[:5]
    assert steps["tokens"].tolist() == steps["output"].argmax(1).tolist() == tokens
    assert steps["attention"][: len(kept), 0].argmax(1).tolist() == kept
    assert steps["scores"] == pytest.approx(([(frame + 1) / 10 for frame in kept] + [1] * 5)[:5])
    assert steps["confidence"] == (0.5 if len(frames) < 5 else 0)


@pytest.mark.parametrize("how", ["batch", "alone", "without branches"])
def test_sure_words_exit_and_the_others_are_finished(model, how):
    model = halfway(model)
    pixels, early = model.prepare(IMAGES), early_details(model)["confidence"].numpy()
    late = model.run_stages(pixels)["decoder"]["confidence"].numpy()
    assert np.abs(early - late).min() > 1e-4
    model.decoder.unroll = how == "without branches"
    read = signatures(model, 1 if how == "alone" else None)["pixels"]
    outputs = [read(batch) for batch in (pixels[:, None] if how == "alone" else [pixels])]
    expected = np.where(early >= np.median(early), early, late)
    assert np.concatenate([o["confidence"] for o in outputs]) == pytest.approx(expected, abs=1e-5)


def test_a_word_that_exits_needs_nothing_after_the_exit(model):
    model = with_threshold(model, 0.0)
    for stage in (model.decoder, model.encoder.network.get_layer("collapse")):
        stage.set_weights([np.full_like(weight, np.nan) for weight in stage.get_weights()])
    readings = keras_str.Reader(model).read_batch(IMAGES)
    assert [reading.text for reading in readings] == TEXTS
    assert all(np.diff([c.x for c in r.characters]).min(initial=1) > 0 for r in readings)


def test_the_exit_keeps_its_weights_in_another_charset(model, tmp_path):
    model.save(path := tmp_path / "model.keras")
    wider = keras_str.load_model(path, charset="€1cxba")
    assert wider.decode(early_details(wider)) == TEXTS


def test_an_added_exit_changes_no_reading_until_it_is_trained(caplog):
    old, new = keras_str.load_model("synthetic"), keras_str.load_model("synthetic", early_exit=EXIT)
    assert "untrained: early_exit" in caplog.text
    before, after = (model(model.prepare(IMAGES))["confidence"].numpy() for model in (old, new))
    assert after == pytest.approx(before, abs=1e-5)


def test_another_encoder_gets_a_warning_and_no_exit(caplog):
    vgg = {"input": {"height": 32}, "encoder": {"name": "vgg", "width": 0.05}}
    assert tiny_model(early_exit=EXIT, **vgg).early_exit is None
    assert "gets no early exit" in caplog.text


def test_the_export_check_allows_only_a_word_at_the_threshold_to_change_branch(model, tmp_path):
    middle = float(np.sort(early_details(model)["confidence"])[2])
    source, data = with_threshold(model, middle - 1e-5), write_words(tmp_path, TEXTS)
    checks = WordChecks(source, data, BuiltInOptions())
    checks.compare(KerasRuntime(with_threshold(model, middle + 1e-5)), quantised=False)
    with pytest.raises(ExportError, match="disagrees"):
        checks.compare(KerasRuntime(with_threshold(model, 1.0)), quantised=False)


@pytest.mark.slow
@pytest.mark.parametrize("decoder", [TINY_ATTENTION, "ctc"], ids=["attention", "ctc"])
def test_exports_take_the_same_branch_for_each_word(decoder, tmp_path):
    model = halfway(learnt(decoder))
    pixels = model.prepare(IMAGES)
    expected = model(pixels)
    for file in ("m.tflite", "m.onnx", "saved"):
        runtime = keras_str.Reader(keras_str.export_model(model, tmp_path / file)).runtime
        outputs = runtime.run(pixels)
        assert model.decode(outputs) == model.decode(expected)
        assert outputs["confidence"] == pytest.approx(expected["confidence"].numpy(), abs=1e-4)
        assert [read_by_itself(runtime, image).text for image in IMAGES] == model.decode(expected)


@pytest.mark.slow
def test_full_int8_has_no_branch_and_reads_the_same(model, tmp_path):
    model, data = halfway(model), write_words(tmp_path / "words", TEXTS)
    path = keras_str.export_model(model, tmp_path / "m.tflite", quantize="int8-full", data=data)
    pixels = model.prepare(IMAGES)
    assert model.decode(keras_str.Reader(path).runtime.run(pixels)) == model.decode(model(pixels))
    assert "IF" not in {op["op_name"] for op in Interpreter(str(path))._get_ops_details()}


@pytest.mark.slow
def test_it_trains_and_reads_under_xla_in_bfloat16(model):
    pixels, expected = model.prepare(IMAGES), with_threshold(model, 0.0)
    with using_policy("mixed_bfloat16"):
        compiled = with_threshold(model, 0.0)
    compiled.compile("adam", jit_compile=True)
    assert compiled.decode(compiled.predict(pixels, verbose=0)) == expected.decode(expected(pixels))
    compiled.train_on_batch(pixels, compiled.encode(TEXTS))
    before, after = (m.early_exit.classifier.kernel.numpy() for m in (expected, compiled))
    assert np.isfinite(after).all() and (before != after).any()
