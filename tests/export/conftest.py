import fcntl
import os

import pytest

import keras_str


@pytest.fixture(scope="session")
def export_once(tmp_path_factory):
    """`export_model` of a bundled model, converted once for all test processes."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def export(name, file, **options):
        path = root / file
        path = path if path.suffix else path / "1"
        with open(root / f"{file}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            return path if path.exists() else keras_str.export_model(name, path, **options)

    return export


@pytest.fixture(scope="session")
def exported(export_once):
    """`exported(name, file)` is a bundled model's export."""
    return lambda name, file, prior=True: export_once(name, f"{name}-{prior}-{file}", prior=prior)


@pytest.fixture(scope="session")
def photo_export(export_once):
    """`photo_export(format)` is `mobile` exported with `--photo`. Only slow tests may use it."""
    files = {"tflite": "photo.tflite", "onnx": "photo.onnx", "saved_model": "photos"}

    def export(format):
        quantize = "int8" if format == "tflite" else "none"
        return export_once("mobile", files[format], photo=True, quantize=quantize)

    return export
