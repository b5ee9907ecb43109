"""The label files in `cases/files`, whose README explains each `expected.json`."""

import json
import shutil

import numpy as np
import pytest

from keras_str.data.datasets import Dataset
from keras_str.images.polygons import corners
from tests.data.test_label_writing import load_as_ppocrlabel

CASES = """
anylabeling_class_only anylabeling_half_done class_and_text_csv class_and_text_jsonl coco_text
cp1250 cp1254 ctw1500_test ctw1500_train doctr_detection funsd icdar_no_text icdar_number_commas
icdar_odd_points icdar_quoted labelme_two_classes labelstudio_csv_boxes labelstudio_csv_crops
mmocr_textdet mmocr_textdet_ignore paddle_lines_in_json ppocrlabel_placeholders sroie textocr
total_text utf16le_given
""".split()


def case(shared, name):
    folder = shared / "cases/files" / name
    expected = json.loads((folder / "expected.json").read_text("utf-8"))
    return folder / "input" / expected.get("path", ""), expected


@pytest.mark.parametrize("name", CASES)
def test_pack_gives_the_expected_result(shared, cli, tmp_path, name):
    path, expected = case(shared, name)
    if "refused" in expected:
        result = cli("pack", path, tmp_path / "refused")
        assert result.status and expected["refused"] in result.err.replace(str(path), "")
        assert not (tmp_path / "refused").exists()
    if "words" in expected:
        options = ["--encoding", expected["encoding"]] if "encoding" in expected else []
        result = cli("pack", path, tmp_path / "words", *options)
        assert sorted(s.label for s in Dataset(tmp_path / "words")) == sorted(expected["words"])
        assert "no label file" not in result.err
    if "boxes" in expected:
        cli("pack", "--photo", path, tmp_path / "photos")
        boxes = [box for photo in Dataset(tmp_path / "photos").photos() for box in photo.boxes]
        for box, wanted in zip(boxes, expected["boxes"], strict=True):
            texts = {"###": [None], None: [None, ""]}.get(wanted["text"], [wanted["text"]])
            assert box.text in texts
            assert len(corners(box.points)) == wanted.get("points", 4)
            bounds = [*box.points.min(axis=0), *box.points.max(axis=0)]
            np.testing.assert_allclose(bounds, wanted["bounds"], atol=2)


@pytest.mark.parametrize("name", ["ppocrlabel_written_words", "ppocrlabel_written_curve"])
def test_ppocrlabel_can_load_what_read_writes(shared, cli, tmp_path, name):
    path, expected = case(shared, name)
    folder = shutil.copytree(path, tmp_path / "input")
    folder.chmod(0o755)
    assert cli("read", "--photo", folder, "--labels", folder / "Label.txt").status == 0
    (entries,) = load_as_ppocrlabel(folder / "Label.txt").values()
    assert sorted(entry["transcription"] for entry in entries) == sorted(expected["written"])
    assert {len(entry["points"]) for entry in entries} == {4}
    assert sorted(sample.label for sample in Dataset(folder)) == sorted(expected["written"])
