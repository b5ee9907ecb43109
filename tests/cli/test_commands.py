import json
import os
import re

import pytest
from PIL import Image

from tests.helpers import draw, python, write_words

WITHOUT_TENSORFLOW = """
import sys
sys.modules["tensorflow"] = sys.modules["keras"] = None
from keras_str.cli import main
main(sys.argv[1:])
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sub").mkdir()
    for name, word in {"10.png": "SALE", "2.JPG": "OPEN", "sub/a\tb.png": "HOTEL"}.items():
        draw(word).save(tmp_path / name)
    (tmp_path / "notes.txt").write_text("not an image")
    return tmp_path


def test_read_prints_one_line_and_nothing_else_without_tensorflow(folder):
    result = python("-c", WITHOUT_TENSORFLOW, "read", folder / "2.JPG")
    assert (result.status, result.err) == (0, "")
    assert re.fullmatch(rf"{re.escape(str(folder))}/2\.JPG\tOPEN\t[01]\.\d{{3}}\n", result.out)


def test_help_needs_no_tensorflow():
    result = python("-c", WITHOUT_TENSORFLOW, "--help")
    assert result.status == 0 and "import-clova" in result.out


def test_tensorflow_starts_without_noise_whatever_backend_keras_is_set_to(words):
    model, environment = "keras_str/pretrained/mobile.keras", {**os.environ, "KERAS_BACKEND": "jax"}
    result = python("evaluate.py", words, "--model", model, "--json", env=environment)
    assert (result.status, result.err) == (0, "")
    assert json.loads(result.out)["pooled"]["accuracy"] > 90


def test_folders_are_read_in_order_and_a_failure_does_not_stop_the_rest(cli, folder):
    result = cli("read", folder / "gone.png", folder)
    assert [line.split("\t")[1] for line in result.out.splitlines()] == ["OPEN", "SALE", "HOTEL"]
    assert (result.status, result.err) == (1, f"error: {folder}/gone.png: no such file\n")


def test_json_has_characters_and_runners_up(cli, folder):
    reading = json.loads(cli("read", folder / "2.JPG", "--json", "--beam", 3).out)
    assert [character["text"] for character in reading["characters"]] == list("OPEN")
    assert (
        len(reading["alternatives"]) == 2 and reading["alternatives"][0][1] < reading["confidence"]
    )


def test_draw_has_a_row_for_each_image(cli, folder, tmp_path_factory):
    picture = tmp_path_factory.mktemp("drawn") / "out.png"
    assert cli("read", folder, "--model", "mobile", "--draw", picture).status == 0
    assert Image.open(picture).height == 3 * 96 + 2 * 8


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["read"], 2, "Missing argument"),
        (["read", "a.png", "--model", "defualt"], 1, "the bundled models are: default"),
        (["read", "a.png", "--pattern", "("], 2, "cannot be used"),
        (["read", "a.png", "--lexicon", "gone.txt"], 1, "gone.txt: No such file"),
        (["evaluate", ".", "--protocol", "exakt"], 2, "did you mean 'exact'"),
        (["pack", ".", "out", "--crop", "x"], 2, "'--crop': 'x' is not one of"),
        (["read", "a.png", "--prior", "w.txt", "--no-prior"], 2, "contradict"),
        (["read", "a.png", "--prior", "gone.txt"], 1, "gone.txt: No such file"),
        (["evaluate", "gone"], 1, "gone: no such file or folder"),
        (["pack", ".", "out"], 1, "found no label file"),
        (["train", "compact", "--out", "run"], 2, "pass --train"),
        (["train", "compact", "--out", "run", "stepz=1"], 2, "did you mean 'steps'"),
        (["export", "default", "--out", "m.onnx", "--quantize", "int8"], 2, "only TFLite"),
        (["import-clova", "gone.pth", "--out", "m.keras"], 1, "gone.pth: no such file"),
    ],
)
def test_a_mistake_gets_one_message_and_leaves_nothing(
    cli, arguments, status, message, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    result = cli(*arguments)
    assert (result.status, result.out) == (status, "") and message in result.err
    assert not list(tmp_path.iterdir())


def test_outputs_replace_their_own_kind_but_never_an_input(cli, tmp_path):
    folder = write_words(tmp_path, ["OPEN"])
    for command, option, victim in (
        ("evaluate", "--csv", "gt.txt"),
        ("evaluate", "--report", "gt.txt"),
        ("read", "--draw", "0.png"),
    ):
        before = (folder / victim).read_bytes()
        assert cli(command, folder, option, folder / victim).status == 2
        assert (folder / victim).read_bytes() == before
    assert [cli("evaluate", folder, "--csv", folder / "out").status for _ in range(2)] == [0, 0]
