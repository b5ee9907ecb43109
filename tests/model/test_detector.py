import json
from random import Random
from unittest.mock import patch

import cv2
import keras
import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given
from hypothesis import strategies as st

import keras_str
from keras_str.config.locating import PRETRAINED
from keras_str.data.augment.photos import crop_photo
from keras_str.data.datasets import Dataset
from keras_str.data.sample import Box
from keras_str.errors import ExportError
from keras_str.evaluation.matching import rates
from keras_str.evaluation.photo_scoring import counts_by_score, detection_rates
from keras_str.export.checks.photos import check_maps
from keras_str.model.transfer import transfer_weights
from keras_str.reading.photos.pages import detecting
from keras_str.reading.runtimes import open_detector
from keras_str.training.muon import Muon
from keras_str.training.photo_validation import PhotoValidator
from keras_str.training.run import train
from tests.export.models import perturbed
from tests.photos import TINY_DETECTOR, quad, write_posters
from tests.training.runs import drift, largest_difference, log_of, weights_of


@pytest.fixture(scope="module")
def posters(tmp_path_factory):
    return write_posters(tmp_path_factory.mktemp("posters"))


def settings(posters, **more):
    data = {"train": str(posters), "val": str(posters), "precision": "float32"}
    run = {"init": None, "steps": 4, "validate_every": 2, "batch_size": 4}
    return {"detector": TINY_DETECTOR, **data, **run, **more}


@given(st.integers(0, 10_000))
def test_a_crops_boxes_follow_its_pixels(seed):
    photo = np.full((300, 400, 3), 128, np.uint8)
    photo[120:150, 150:250] = 255
    word = (Box(quad(150, 120, 250, 150), "a"),)
    # Dots move nothing, but the word is found below as the only thing on a plain ground.
    with patch("keras_str.data.augment.photos.dotted_shading", lambda shape, *_: np.zeros(shape)):
        square, near = crop_photo(photo, word, 256, Random(seed), True)
    if not near:
        assert np.ptp(cv2.blur(square, (9, 9)), axis=(0, 1)).max() < 12
    elif (box := near[0]).points.min() > 0 and box.points.max() < 256:
        weights = np.abs(square.mean(axis=2) - np.median(square))
        rows, columns = np.nonzero(weights > weights.max() / 2)
        centre = (columns.mean() + 0.5, rows.mean() + 0.5)
        np.testing.assert_allclose(box.points.mean(axis=0), centre, atol=0.8)


def test_some_squares_are_as_sharp_as_the_photo():
    photo = np.random.default_rng(0).choice(np.uint8([0, 255]), (400, 400, 1)).repeat(3, axis=2)
    word = (Box(quad(150, 190, 250, 210), "a"),)
    squares = (crop_photo(photo, word, 64, Random(seed), False)[0] for seed in range(100))
    assert 5 < sum(np.isin(square, (0, 128, 255)).all() for square in squares) < 30


@pytest.mark.slow
def test_stock_fit_learns_and_save_keeps_it(posters, tmp_path):
    model = keras_str.build_detector(**TINY_DETECTOR)
    model.compile(optimizer=Muon(1e-2))
    photos = keras_str.load_dataset(posters, model, 4, training=True, augment=0, seed=0)
    history = model.fit(photos.repeat(25), epochs=4, verbose=0).history
    assert history["accuracy"][0] < 0.4 < 0.6 < history["accuracy"][-1]
    model.save(tmp_path / "d.keras")
    pixels, _ = next(iter(photos))
    for load in (keras_str.load_detector, keras.saving.load_model):
        np.testing.assert_allclose(
            load(tmp_path / "d.keras")(pixels)["core"], model(pixels)["core"]
        )


def test_photos_are_packed_whole_checked_and_still_give_words(cli, posters, tmp_path):
    assert cli("pack", posters, tmp_path / "packed", "--photo").status == 0
    for before, after in zip(
        *(Dataset(p).photos() for p in (posters, tmp_path / "packed")), strict=True
    ):
        assert [box.text for box in before.boxes] == [box.text for box in after.boxes]
        np.testing.assert_allclose(*([b.points for b in p.boxes] for p in (before, after)), 1e-6)
    assert [s.label for s in Dataset(tmp_path / "packed")] == ["bus", "stop", "EXIT"] * 4
    found = json.loads(
        cli("check", tmp_path / "packed", "--photo", "--test", posters, "--json").out
    )
    assert (found["usable"], found["words"]) == (4, 12)
    assert found["problems"]["photos also in a test set"]["count"] == 4


def test_crops_cannot_train_a_detector(cli, words, tmp_path):
    result = cli("train", "detector", "--train", words, "--out", tmp_path / "run")
    assert result.status == 1 and "needs whole photos" in result.err


@pytest.mark.slow
def test_a_resumed_run_ends_where_an_unbroken_one_does(posters, tmp_path):
    train("detector", tmp_path / "run", settings(posters))
    unbroken = weights_of(tmp_path / "run")
    (tmp_path / "run/checkpoints/step-000000004.npz").unlink()
    train("detector", tmp_path / "run", settings(posters))
    assert largest_difference(weights_of(tmp_path / "run"), unbroken) < 1e-5


@pytest.mark.slow
def test_the_preset_fine_tunes_the_bundled_detector_by_the_clock(cli, posters, tmp_path):
    data = ("--train", posters, "--val", posters)
    result = cli("train", "detector", *data, "--minutes", 0.05, "--out", tmp_path, "batch_size=2")
    assert result.status == 0 and float(log_of(tmp_path)[0]["val_accuracy"]) > 90
    assert (
        keras_str.Reader(detector=tmp_path).read_photo(posters / "p0.png").text == "bus stop\nEXIT"
    )


@pytest.mark.slow
def test_two_replicas_train_as_one_device(posters, tmp_path):
    from tests.training.runs import launch

    runs = []
    for devices in (1, 2):
        chosen = settings(posters, cpu_devices=devices, sync_batch_norm=True)
        chosen["optimizer"] = {"name": "adadelta"}
        config = {"detector": chosen.pop("detector"), "training": chosen}
        (path := tmp_path / f"{devices}.yaml").write_text(json.dumps(config))
        runs.append(launch(path, tmp_path / str(devices)))
    for run in runs:
        assert run.wait() == 0, run.stderr.read()
    assert drift(tmp_path / "1", tmp_path / "2") < 0.02


SLOW = [("d.tflite", quantize) for quantize in ("float16", "int8", "int8-full")]
SLOW += [("d.onnx", "none"), ("served", "none")]


@pytest.mark.parametrize(
    ("name", "quantize"),
    [
        ("d.tflite", "none"),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in SLOW),
    ],
)
def test_every_export_gives_the_models_maps_at_any_size(name, quantize, posters, tmp_path):
    is_float = quantize == "none"
    model = perturbed(keras_str.Detector(TINY_DETECTOR)) if is_float else keras_str.load_detector()
    path = keras_str.export_model(model, tmp_path / name, quantize=quantize, data=posters)
    pixels = np.random.default_rng(0).integers(0, 256, (1, 64, 160, 3), np.uint8)
    maps = detecting(open_detector(path))(pixels)
    expected = model(tf.constant(pixels))["word"]
    np.testing.assert_allclose(maps["word"], expected, atol=1e-4 if is_float else 0.1)


def test_a_detector_of_lines_starts_from_one_of_words():
    words = perturbed(keras_str.Detector(TINY_DETECTOR))
    transfer_weights(words, lines := keras_str.Detector({**TINY_DETECTOR, "lines": {}}))
    pixels = tf.constant(np.random.default_rng(0).integers(0, 256, (1, 64, 160, 3), np.uint8))
    before, after = words(pixels), lines(pixels)
    for key, source in [*((key, key) for key in before), ("line", "core")]:
        np.testing.assert_allclose(after[key], before[source], rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "quantize"), [("d.tflite", "int8"), ("d.onnx", "none")])
def test_a_detector_exports_with_its_thresholds(name, quantize, posters, tmp_path):
    model = keras_str.build_detector(lines={"upright": 0.33})
    transfer_weights(keras_str.load_detector(), model)
    path = keras_str.export_model(model, tmp_path / name, quantize=quantize, data=posters)
    assert open_detector(path).thresholds.upright == 0.33
    assert keras_str.Reader(detector=path).read_photo(posters / "p0.png").text == "bus stop\nEXIT"


@pytest.mark.slow
def test_validation_mends_a_score_that_no_word_reaches(posters, tmp_path):
    model = keras_str.load_detector()
    photos = list(Dataset(posters).photos())
    scores = [0.02 * step for step in range(20, 60)]
    runtime = open_detector(model)
    counts = sum(counts_by_score(runtime, p, runtime.thresholds, scores) for p in photos)
    too_high = next(
        s for s, c in zip(scores, counts, strict=True) if not rates(c)["detection"]["f"]
    )
    lines = {"min_score": too_high, "reader_weight": 0}
    transfer_weights(model, strict := keras_str.build_detector(lines=lines))
    strict.save(path := tmp_path / "d.keras")
    assert detection_rates(open_detector(path), photos)["f"] == 0
    PhotoValidator(strict, photos).calibrate(path)
    assert detection_rates(open_detector(path), photos)["f"] > 80


def test_the_check_sees_a_fault_in_a_small_word():
    maps = {name: np.zeros((1, 160, 160, 1)) for name in ("core", "word")}
    maps["core"][0, 50:56, 50:80] = maps["word"][0, 47:59, 47:83] = 1
    with pytest.raises(ExportError, match="core map"):
        check_maps(maps, {**maps, "core": np.roll(maps["core"], 3, axis=1)}, quantised=True)


def test_the_check_of_quantised_thickness_holds_in_words_and_not_on_bare_ground():
    maps = {"word": np.zeros((1, 160, 160, 1)), "thickness": np.full((1, 160, 160, 1), 20.0)}
    thicker = {**maps, "thickness": maps["thickness"] * 1.2}
    check_maps(maps, thicker, quantised=True)
    with pytest.raises(ExportError, match="thickness map"):
        check_maps(maps, thicker, quantised=False)
    maps["word"][0, 47:59, 47:83] = 1
    with pytest.raises(ExportError, match="thickness map"):
        check_maps(maps, thicker, quantised=True)


def test_the_bundled_detector_is_small():
    assert (PRETRAINED / "detector.tflite").stat().st_size <= 2_000_000
