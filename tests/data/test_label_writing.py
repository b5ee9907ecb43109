import ast
import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from keras_str.data.datasets import Dataset
from keras_str.data.label_writing import write_list, write_paddle_labels
from keras_str.data.sample import Box
from tests.helpers import draw

SQUARE = np.array([(0, 0), (9, 0), (9, 9), (0, 9)])
NAMES = [
    "Screenshot 2025-03-04 at 9.30.00\u202fAM.png",
    "\u2003indented.png",
    "\ufeffmarked.png",
    "no\xa0break\u2028or\x85here\u200d.png",
    "scan.pdf copy.png",
    "a.png,b.png",
    "name, word, 1.png",
    'a [{"b"}].png',
    "back\\slash.png",
    "# 1.png",
    "1,2,3,4,5,6,7,8,9.png",
]


def load_as_ppocrlabel(path):
    """It splits at the tab, respells JSON's constants, and evaluates the rest as Python."""
    photos = {}
    for line in path.read_text("utf-8").rstrip("\n").split("\n"):
        name, label = line.split("\t")
        json.loads(label)
        for constant, spelling in (("false", "False"), ("true", "True"), ("null", "None")):
            label = label.replace(constant, spelling)
        photos[name] = ast.literal_eval(label)
    return photos


@given(st.lists(st.text("a0 ,;#\"'é\\", max_size=6).map(str.strip), min_size=1, max_size=4))
def test_any_saved_readings_come_back(labels):
    with tempfile.TemporaryDirectory() as name:
        images = [
            Path(name, f"# {index}.png" if index else "a.pdf#page=2")
            for index in range(len(labels))
        ]
        write_list(zip(map(str, images), labels, range(9), strict=False), Path(name, "gt.txt"))
        assert [(s.image, s.label) for s in Dataset(name)] == [*zip(images, labels, strict=True)]


@pytest.mark.parametrize("name", NAMES, ids=range(len(NAMES)))
def test_any_name_that_fits_on_a_line_comes_back(tmp_path, name):
    (image := tmp_path / name).touch()
    assert write_list([(str(image), "exit", 1)], tmp_path / "a.txt")
    assert [(s.image, s.label) for s in Dataset(tmp_path / "a.txt")] == [(image, "exit")]
    assert write_paddle_labels([(str(image), [Box(SQUARE, "exit")])], tmp_path / "b.txt")
    assert [photo.image for photo in Dataset(tmp_path / "b.txt").photos()] == [image]


def test_a_name_that_does_not_fit_costs_only_its_line(cli, tmp_path):
    for name in (NAMES[0], "a\tb.png", "a\nb.png"):
        draw("exit").save(tmp_path / name)
    result = cli("read", tmp_path, "--labels", tmp_path / "gt.txt")
    assert (result.status, result.err.count("cannot hold")) == (1, 2)
    assert [(s.image.name, s.label) for s in Dataset(tmp_path)] == [(NAMES[0], "exit")]


def test_a_name_that_is_not_unicode_costs_only_its_line(tmp_path):
    readings = [(str(tmp_path / os.fsdecode(name)), "exit", 1) for name in (b"\xff.png", b"a.png")]
    assert not write_list(readings, tmp_path / "gt.txt")
    assert [sample.image.name for sample in Dataset(tmp_path)] == ["a.png"]


def test_ppocrlabel_and_pack_get_the_words_that_were_read(tmp_path):
    words = ["untrue", "nullull", "falsely", "\\null", 'é"true"', "NULL", "TEMPORARY", "*"]
    write_paddle_labels([("a.png", [Box(SQUARE, word) for word in words])], tmp_path / "Label.txt")
    (entries,) = load_as_ppocrlabel(tmp_path / "Label.txt").values()
    assert [entry["transcription"].strip() for entry in entries] == words
    assert [box.text for box in next(Dataset(tmp_path).photos()).boxes] == words


@pytest.mark.parametrize("degrees", [0, 30, 90, 180])
def test_a_curved_word_gets_four_corners_around_it_from_its_top_left(tmp_path, degrees):
    angles = np.radians(np.linspace(-130, -50, 8) + degrees)
    arc = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    polygon = 200 + np.concatenate([100 * arc, 80 * arc[::-1]])
    write_paddle_labels([("a.png", [Box(polygon, "arch")])], tmp_path / "Label.txt")
    ((entry,),) = load_as_ppocrlabel(tmp_path / "Label.txt").values()
    points = np.array(entry["points"])
    assert shapely.Polygon(points).buffer(1).contains(shapely.Polygon(polygon))
    assert shapely.Polygon(points).area == pytest.approx(128.6 * 38.2, rel=0.03)
    along = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    np.testing.assert_allclose((points[1] - points[0]) / 128.6, along, atol=0.02)
