import numpy as np
import pytest
import tensorflow as tf

import keras_str
from keras_str.layers.rectifiers import spline
from keras_str.training import devices
from tests.helpers import draw, tiny_model


def pretend_gpus(monkeypatch, *capabilities):
    details = [{"compute_capability": c, "device_name": f"Card {c[0]}"} for c in capabilities]
    monkeypatch.setattr(tf.config, "get_visible_devices", lambda kind: details)
    monkeypatch.setattr(devices, "_details", lambda gpu: gpu)


def as_tensor_float_32(values):
    bits = np.asarray(values, np.float32).view(np.uint32)
    return ((bits + 0x1000) & 0xFFFFE000).view(np.float32)


@pytest.mark.parametrize(("visible", "warned"), [(None, True), ("0", True), ("-1", False)])
def test_a_driver_without_a_gpu_is_reported_with_the_remedy(
    visible, warned, monkeypatch, tmp_path, caplog
):
    monkeypatch.setattr(tf.config, "list_physical_devices", lambda kind: [])
    monkeypatch.setattr(devices, "DRIVER_FILES", [tmp_path])
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    if visible:
        monkeypatch.setenv("CUDA_VISIBLE_DEVICES", visible)
    devices.find_devices()
    assert ('pip install ".[gpu]"' in caplog.text) == warned


def test_gpus_are_named_and_the_oldest_decides_the_precision(monkeypatch):
    pretend_gpus(monkeypatch, (8, 6))
    found = devices.find_devices()
    assert (found.describe(), found.precision("auto")) == ("on GPU 0 (Card 8)", "mixed_float16")
    pretend_gpus(monkeypatch, (8, 6), (6, 1))
    assert devices.best_precision() == "float32"


def test_workers_that_would_choose_differently_take_float32(monkeypatch):
    pretend_gpus(monkeypatch, (8, 6))
    monkeypatch.setattr(devices.Devices, "agree", lambda _, own, less: [max(own, 1), max(less, -1)])
    assert devices.find_devices().precision("auto") == "float32"


def test_the_sampling_grid_stays_exact_under_tensor_float_32(monkeypatch):
    model = keras_str.load_model("mobile")
    images = model.normalise(model.prepare([draw("Harbour").rotate(12, expand=True)]))

    def grid():
        return model.rectifier(images, return_details=True)["grid"].numpy() * 128

    exact = grid()
    rounding = lambda a, b: tf.linalg.matmul(*map(as_tensor_float_32, (a, b)))  # noqa: E731
    monkeypatch.setattr(spline, "tf", type("tf", (), {**vars(tf), "matmul": rounding}))
    assert np.abs(grid() - exact).max() < 0.001
    model.rectifier.plain_product = True
    assert np.abs(grid() - exact).max() > 0.01


def test_the_export_check_runs_its_reference_on_the_cpu(monkeypatch, tmp_path):
    scopes, device = [], tf.device

    class Recorded:
        def __init__(self, name):
            self.name, self.scope = name, device(name)

        def __enter__(self):
            scopes.append(self.name)
            return self.scope.__enter__()

        def __exit__(self, *error):
            scopes.pop()
            return self.scope.__exit__(*error)

    seen = []
    monkeypatch.setattr(tf, "device", Recorded)
    monkeypatch.setattr(
        "keras_str.export.checks.words.WordChecks.compare", lambda *_: seen.extend(scopes)
    )
    keras_str.export_model(tiny_model(), tmp_path / "m.tflite")
    assert seen == ["/CPU:0"]
