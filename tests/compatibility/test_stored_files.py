import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml

import keras_str
from keras_str.data.records.shards import Records
from keras_str.errors import TrainingError
from keras_str.reading.photos.pages import detecting
from keras_str.reading.runtimes import open_detector
from keras_str.training.run import prepare_run, train
from tests.helpers import ROOT, TINY_LINES, tiny_model
from tests.photos import poster
from tests.training.runs import largest_difference, weights_of

VERSIONS = sorted(Path(__file__).parent.glob("v*"))
# Version 3 changed only the exports.
WHOLE = [folder for folder in VERSIONS if (folder / "run").is_dir()]
MODELS = [
    p
    for folder in VERSIONS
    for p in sorted(folder.iterdir())
    if p.stem not in ("words", "expected", "photos")
]


def bundled_at(commit, name):
    command = ["git", "show", f"{commit}:keras_str/pretrained/{name}"]
    stored = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if stored.returncode:
        pytest.skip("needs a git checkout with its history")
    return stored.stdout


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_stored_models_give_the_logits_that_they_gave(path):
    with np.load(path.with_name("expected.npz")) as expected:
        reader = keras_str.Reader(path)
        logits = reader.runtime.run(expected["pixels"])["logits"]
        np.testing.assert_allclose(logits, expected[path.stem], rtol=1e-3, atol=1e-4)
        if reader.config.line:
            logits = reader.runtime.call("line", line=expected["line_pixels"])["logits"]
            np.testing.assert_allclose(logits, expected["line"], rtol=1e-3, atol=1e-4)
            assert len(reader.read(expected["pixels"][0], beam=3, pattern=".*").alternatives) == 2


@pytest.mark.parametrize("file", ["run.tflite", "run.onnx"])
@pytest.mark.parametrize("folder", VERSIONS[2:], ids=lambda folder: folder.name)
def test_stored_exports_read_by_themselves_and_keep_their_options(folder, file):
    reader = keras_str.Reader(folder / file)
    with np.load(folder / "expected.npz") as expected:
        outputs = reader.runtime.call("crop", image=expected["image"])
        assert outputs["characters"].tolist() == [[*map(ord, str(expected["text"])), 0]]
        assert outputs["confidence"][0] == pytest.approx(expected["confidence"], rel=0.2)
        assert reader.read(expected["image"][0]).text == expected["text"]


@pytest.mark.parametrize("folder", VERSIONS[2:], ids=lambda folder: folder.name)
def test_a_stored_photo_reader_outlines_its_word_and_keeps_its_pattern(folder):
    photo = np.random.default_rng(0).integers(0, 256, (32, 96, 3), np.uint8)
    (word,) = keras_str.Reader(folder / "photos/reader.tflite").read_photo(photo).words
    assert word.text == "éa"
    assert np.ptp(word.polygon, axis=0) == pytest.approx([96, 32], abs=2)


@pytest.mark.parametrize(
    ("name", "confidences"),
    [
        ("default.keras", [0.9941, 0.9814, 0.9888, 0.8927]),
        ("default.tflite", [0.9940, 0.9815, 0.9891, 0.8901]),
        ("mobile.keras", [0.9690, 0.3763, 0.9120, 0.9700]),
        ("mobile.tflite", [0.8938, 0.3297, 0.9142, 0.9640]),
    ],
)
def test_a_copy_of_a_bundled_model_of_format_1_reads_as_it_did(name, confidences, tmp_path):
    (tmp_path / name).write_bytes(bundled_at("34e8025", name))
    images = [ROOT / f"examples/images/{stem}.jpg" for stem in ("arch", "line", "price", "sign")]
    readings = keras_str.Reader(tmp_path / name).read_batch(images)
    assert [r.text for r in readings] == ["BAKERY", "Main Street 24", "$4.99", "Pharmacy"]
    # Another CPU rounds some 8-bit activations the other way.
    tolerance = 0.05 if name.endswith(".tflite") else 1e-3
    assert [r.confidence for r in readings] == pytest.approx(confidences, abs=tolerance)


@pytest.mark.parametrize("folder", WHOLE[1:], ids=lambda folder: folder.name)
def test_stored_detectors_give_their_maps_and_stored_photos_their_words(folder):
    with np.load(folder / "photos/expected.npz") as expected:
        for name in ("run", "run.tflite", "run.onnx"):
            maps = detecting(open_detector(folder / "photos" / name))(expected["photo"])
            for key in ("core", "word", "thickness"):
                np.testing.assert_allclose(maps[key], expected[key], rtol=1e-4)
    boxes = next(Records(folder / "photos/packed").entries()).boxes
    assert [(box.text, box.points[-1].tolist()) for box in boxes] == [
        ("aé", [4, 20]),
        (None, [49, 29]),
    ]
    assert {(box.line, box.block, box.is_stacked) for box in boxes} == {(None, None, False)}


@pytest.mark.parametrize("turn", [0, 90, 180])
def test_a_copy_of_the_bundled_detector_of_words_still_reads_lines(turn, tmp_path):
    (path := tmp_path / "detector.tflite").write_bytes(bundled_at("c482ae4", path.name))
    rows = [("Garden Centre", 30, 20, 44), ("open every morning", 30, 100, 30)]
    photo = poster((400, 160), rows)[0].rotate(turn, expand=True)
    assert keras_str.Reader(detector=path).read_photo(photo).text == "\n".join(r[0] for r in rows)


@pytest.mark.parametrize(
    "folder",
    [VERSIONS[0], *(pytest.param(later, marks=pytest.mark.slow) for later in WHOLE[1:])],
    ids=lambda folder: folder.name,
)
def test_a_stored_run_resumes_on_its_stored_data(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "copy"))
    assert all(len(sample.boxes) == len(sample.label) > 0 for sample in Records("words"))
    Path("run/checkpoints/step-000000004.npz").unlink()
    trainer = prepare_run("run/config.yaml", "run", {}, tmp_path)
    assert trainer.resume().step == 2
    with np.load("run/checkpoints/step-000000002.npz") as stored:
        restored = [*trainer.model.weights, *trainer.model.optimizer.variables]
        expected = [stored[key] for key in stored if key.startswith(("model", "optimizer"))]
    assert largest_difference([variable.numpy() for variable in restored], expected) == 0
    assert trainer.run().step == 4
    # Augmentation draws other numbers than it did then, which shows in the batch norms' statistics.
    ends = zip(trainer.model.weights, weights_of(folder / "run"), strict=True)
    assert max(np.abs(ours.numpy() - old).max() for ours, old in ends if ours.trainable) < 1e-2


@pytest.mark.slow
def test_a_run_keeps_its_model_when_the_one_that_it_started_from_changes(words, tmp_path):
    settings = {"train": str(words), "val": str(words), "steps": 2, "batch_size": 2}
    tiny_model().save(start := tmp_path / "start.keras")
    train("finetune", tmp_path / "run", {**settings, "init": str(start)})
    tiny_model(**TINY_LINES).save(start)
    assert train("finetune", tmp_path / "run", {**settings, "init": str(start)}).step == 2
    with pytest.raises(TrainingError, match=r"model\.max_length was 10, is now 9"):
        train("finetune", tmp_path / "run", {**settings, "init": str(start), "max_length": 9})


@pytest.mark.slow
def test_a_run_of_format_1_resumes_though_its_preset_has_changed(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(VERSIONS[0], tmp_path / "copy"))
    stored = yaml.safe_load(Path("run/config.yaml").read_bytes())
    preset = {"model": {"charset": "latin", "line": {}}, "training": stored["training"]}
    Path("preset.yaml").write_text(yaml.safe_dump(preset))
    Path("run/checkpoints/step-000000004.npz").unlink()
    assert train("preset.yaml", "run").step == 4
    assert keras_str.load_model("run/last.keras").config.charset == "aé"
