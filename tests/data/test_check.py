import json
import shutil

from PIL import Image

from keras_str.data.records.shards import write_records
from keras_str.synth.fonts import built_in_font
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from tests.helpers import write_words


def test_reports_counts_problems_and_overlap(cli, tmp_path):
    train = write_words(tmp_path / "train", ["exit", "exit", "cafж", "other", "broken", "shared"])
    shutil.copy(train / "2.png", train / "3.png")
    (train / "4.png").write_bytes(b"nonsense")
    test = write_words(tmp_path / "test", ["shared", "unseen"])
    Image.open(train / "5.png").resize((70, 27)).save(test / "0.png", "JPEG")

    result = cli("check", train, "--test", test, "--json")
    findings = json.loads(result.out)
    assert (result.status, findings["samples"], findings["usable"]) == (1, 6, 4)
    assert findings["lengths"] == {"4": 3, "5": 1, "6": 2}
    assert (findings["characters"]["x"], findings["outside_charset"]) == (2, "ж")
    assert {
        reason: entry["count"]
        for reason, entry in (findings["skipped"] | findings["problems"]).items()
    } == {
        "labels outside the charset": 1,
        "corrupt images": 1,
        "duplicate images": 1,
        "duplicate images with different labels": 1,
        "images that are also in a test set": 1,
    }


def test_a_clean_set_passes_and_labels_cannot_drive_the_terminal(cli, words, tmp_path):
    assert cli("check", words).status == 0
    (tmp_path / "gt.txt").write_text("\x1b[2J.png\t\x1b[31mred\n")
    assert "\x1b" not in cli("check", tmp_path).out


def test_empty_labels_are_a_problem_unless_they_were_rendered_on_purpose(cli, tmp_path):
    samples = map(Renderer([built_in_font()], TextSource(charset="ascii")).render, range(500))
    write_records([next(sample for sample in samples if not sample.label)], tmp_path / "rendered")
    rendered = json.loads(cli("check", tmp_path / "rendered", "--json").out)
    assert rendered["lengths"]["0"] and not rendered["problems"]
    typed = json.loads(cli("check", write_words(tmp_path / "typed", ["a", ""]), "--json").out)
    assert [problem["count"] for problem in typed["problems"].values()] == [1]
