"""Write one small file of every stored format, for later releases to prove that they open it.

When a format's version changes, run `python -m tests.compatibility.write_files NEW_FOLDER`, with
`exports` after it if only theirs has. Never rewrite a folder that a release has written.
"""

import os
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np

import keras_str
from keras_str.data.records.shards import write_records
from keras_str.data.sample import Box, Photo
from keras_str.images.decoding import portable_bytes
from keras_str.synth.fonts import built_in_font
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from keras_str.training.run import train

EARLIER = Path(__file__).resolve().parent / "v2"
LOCALISER = {"filters": [2], "hidden": [2], "size": [4, 4]}
ATTENTION = {"name": "attention", "units": 3, "attention_units": 2}
COMMON = {"charset": "aé", "max_length": 3, "input": {"height": 32, "width": 32}}
# Between them, these have every stage and every optional weight.
MODELS = {
    "vgg": {
        "rectifier": {"name": "morn", "width": 0.02},
        "encoder": {"name": "vgg", "width": 0.006},
        "decoder": {**ATTENTION, "location_aware": True, "bidirectional": True, "ctc_weight": 1},
    },
    "resnet": {
        "rectifier": {"name": "smooth-grid", "localiser": LOCALISER},
        "encoder": {"name": "resnet", "width": 0.006, "blocks": [1] * 4},
        "decoder": {**ATTENTION, "cell": "lstm", "predicts_start": True},
    },
    "rcnn": {
        "encoder": {"name": "rcnn", "width": 0.006, "iterations": 1},
        "sequence": {"name": "bilstm", "units": 2, "projection": 2},
    },
    "pointwise": {"encoder": {"name": "pointwise-resnet", "width": 0.006, "blocks": [1] * 5}},
    "2d": {
        "encoder": {"name": "vgg-2d", "width": 0.006, "blocks": [1] * 4, "detection_weight": 1},
        "decoder": {**ATTENTION, "name": "attention-2d", "coordinate_channels": 2},
    },
}
RUN = {
    **COMMON,
    "rectifier": {"points": 4, "localiser": LOCALISER, "output_size": [8, 16], "name": "tps"},
    "encoder": {"width": 0.02, "blocks": [1, 1]},
    "sequence": {"name": "transformer", "units": 2, "depth": 1, "heads": 1},
    "decoder": {**ATTENTION, "ctc_weight": 1},
    "line": {},
    **{"train": "words", "val": "words", "steps": 4, "validate_every": 2, "batch_size": 2},
    "precision": "float32",
}


def deflate(path):
    """Keras stores its archives uncompressed, and HDF5 is mostly padding at this size."""
    with zipfile.ZipFile(path) as stored:
        entries = {name: stored.read(name) for name in stored.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)


def write_detector_files():
    """Into the folder `photos` of the working one."""
    os.chdir("photos")
    pixels = np.random.default_rng(0).integers(0, 256, (1, 32, 64, 3), np.uint8)
    word = Box(np.array([(4.0, 4), (40, 4), (40, 20), (4, 20)]), "aé")
    photo = Photo("p", portable_bytes(pixels[0]), (word, Box(word.points[::2] + 9, None)))
    write_records([photo] * 2, "packed")
    data = {"train": "packed", "val": "packed", "init": None, "precision": "float32"}
    tiny = {"width": 0.03, "blocks": [1, 1, 1], "crop": 64}
    train(
        "detector",
        "run",
        {**data, "detector": tiny, "steps": 4, "validate_every": 2, "batch_size": 2},
    )
    shutil.rmtree("run/tensorboard")
    Path("run/last.keras").unlink()
    for file in ("run.tflite", "run.onnx"):
        keras_str.export_model("run", file)
    deflate(Path("run/best.keras"))
    np.savez_compressed("expected.npz", photo=pixels, **keras_str.load_detector("run")(pixels))


def write_exports(run, arrays):
    """With built-in options, and what they read in an image of another size."""
    arrays["image"] = np.random.default_rng(0).integers(0, 256, (1, 20, 70, 3), np.uint8)
    options = {"pattern": "éa+", "allow": "aé"}
    for file in ("run.tflite", "run.onnx"):
        keras_str.export_model(run, file, **options)
    reading = keras_str.Reader(run).read(arrays["image"][0], **options)
    arrays |= {"text": reading.text, "confidence": reading.confidence}


def write_photo_reader(run):
    """Its detector is untrained, and takes all of a photo for one word."""
    lines = {"threshold": 0.01, "min_score": 0}
    detector = keras_str.build_detector(width=0.03, blocks=[1, 1, 1], lines=lines)
    Path("photos").mkdir()
    keras_str.export_model(run, "photos/reader.tflite", photo=True, detector=detector, pattern="éa")


def main():
    Path(sys.argv[1]).mkdir()
    os.chdir(sys.argv[1])
    if sys.argv[2:] == ["exports"]:
        with np.load(EARLIER / "expected.npz") as earlier:
            arrays = {key: earlier[key] for key in ("pixels", "run", "line_pixels", "line")}
        write_exports(EARLIER / "run", arrays)
        write_photo_reader(EARLIER / "run")
        np.savez_compressed("expected.npz", **arrays)
        return
    rng = np.random.default_rng(0)
    write_records(
        map(Renderer([built_in_font()], TextSource(["a", "aa"])).render, range(4)), "words"
    )
    train("compact", "run", RUN)
    shutil.rmtree("run/tensorboard")
    Path("run/last.keras").unlink()
    arrays = {"pixels": rng.integers(0, 256, (1, 32, 32, 1), np.uint8)}
    arrays["run"] = keras_str.load_model("run")(arrays["pixels"])["logits"]
    arrays["line_pixels"] = rng.integers(0, 256, (1, 8, 64, 1), np.uint8)
    arrays["line"] = keras_str.load_model("run").read_lines(arrays["line_pixels"])["logits"]
    write_exports("run", arrays)
    for name, options in MODELS.items():
        model = keras_str.Recognizer({**COMMON, **options})
        model.set_weights([w + rng.uniform(0, 0.1, w.shape) for w in model.get_weights()])
        model.save(f"{name}.keras")
        arrays[name] = model(arrays["pixels"])["logits"]
    for path in Path().rglob("*.keras"):
        deflate(path)
    np.savez_compressed("expected.npz", **arrays)
    write_photo_reader("run")
    write_detector_files()


if __name__ == "__main__":
    main()
