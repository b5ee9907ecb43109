"""Every command keeps the one rule for outputs."""

import os
import shutil
import signal

import pytest

from keras_str.export.exporting import METADATA, export_model
from keras_str.system.files import check_output
from tests.helpers import ROOT, tiny_model

# The inputs do not exist, so an error about the output shows that it was checked first.
COMMANDS = [
    ("read absent.png --draw", "a.png"),
    ("read absent.png --labels", "a.txt"),
    ("read --photo absent.png --out", "a.pdf"),
    ("read --photo absent.png --out", "a.hocr"),
    ("evaluate absent --csv", "a.csv"),
    ("evaluate absent --report", "a.html"),
    ("synth unused --count 1 --fonts absent --preview", "a.png"),
    ("synth --count 1 --fonts absent", "a"),
    ("pack absent", "a"),
    ("export absent --out", "a.tflite"),
    ("export absent --out", "a.onnx"),
    ("export absent --out", "a"),
    ("import-clova absent.pth --out", "a.keras"),
]


@pytest.mark.parametrize(("command", "name"), COMMANDS)
def test_an_output_is_checked_before_the_work(command, name, cli, tmp_path):
    (foreign := tmp_path / name).write_text("a year's work")
    for path in (foreign, foreign / name):
        result = cli(*command.split(), path)
        assert result.status and result.err.startswith(f"error: {path}")
    assert foreign.read_text() == "a year's work" and os.listdir(tmp_path) == [name]


def test_an_export_of_any_release_may_be_replaced(tmp_path):
    stored = [*ROOT.glob("tests/compatibility/**/run.*"), *ROOT.glob("keras_str/*/*.tflite")]
    assert len(stored) >= 10
    for file in stored:
        check_output(shutil.copyfile(file, tmp_path / file.name), METADATA)


def test_an_earlier_output_is_replaced(cli, words, tmp_path):
    model = ROOT / "keras_str/pretrained/mobile.tflite"
    for _ in range(2):
        outputs = "--csv", tmp_path / "a.csv", "--report", tmp_path / "a.html"
        assert cli("evaluate", words, "--model", model, *outputs).status == 0
    assert sorted(os.listdir(tmp_path)) == ["a.csv", "a.html"]


def test_a_failed_write_in_pack_is_one_plain_line(cli, words, tmp_path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        result = cli("pack", words, tmp_path / "packed")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert result.status == 1 and not os.listdir(tmp_path)
    assert result.err == f"error: {tmp_path / 'packed'}: cannot be written: File too large\n"


def test_an_export_fills_an_empty_version_folder_on_windows_too(tmp_path, monkeypatch, unconverted):
    def as_on_windows(source, target, rename=os.rename):
        if os.path.isdir(target):
            raise PermissionError(13, "Access is denied")
        rename(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    monkeypatch.setattr(os, "rename", as_on_windows)
    (version := tmp_path / "3").mkdir()
    assert export_model(tiny_model(), version) == version
    assert (version / "saved_model.pb").is_file() and os.listdir(tmp_path) == ["3"]
