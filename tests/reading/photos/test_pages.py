"""The bundled detector and recogniser, with default settings."""

import json
import pickle
import threading

import numpy as np
import pytest
import shapely
from PIL import Image

import keras_str
from keras_str.data.datasets import Dataset
from keras_str.errors import ModelError
from tests.helpers import ROOT, draw, python
from tests.photos import poster, quad

NOTICE = [("Garden Centre", 30, 20, 44), ("open every morning", 30, 100, 30)]
TEXT = "Garden Centre\nopen every morning"


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_words_come_in_reading_order_whichever_way_the_photo_is_turned(reader, turn):
    assert reader.read_photo(poster((400, 160), NOTICE)[0].rotate(turn, expand=True)).text == TEXT


def test_polygons_lie_on_their_words_and_start_at_the_top_left(reader):
    image, boxes = poster((400, 160), NOTICE)
    page = reader.read_photo(image)
    assert [word.line for word in page.words] == [0, 0, 1, 1, 1]
    for word, (_, box) in zip(page.words, boxes, strict=True):
        found, drawn = shapely.Polygon(word.polygon), shapely.Polygon(quad(*box))
        assert (found & drawn).area > 0.5 * (found | drawn).area
        assert np.abs(np.subtract(word.polygon[0], box[:2])).max() < 15


@pytest.mark.parametrize(
    ("size", "words"),
    [
        ((1500, 560), [("STOP", 60, 0, 480)]),
        ((4000, 3000), [("Station", 300, 300, 600), ("Platform seven", 2500, 2400, 36)]),
        ((150, 44), [("Save changes", 4, 4, 13), ("Close window", 4, 24, 13)]),
        ((1920, 1080), [("Battery low", 1500, 40, 11), ("Connected", 30, 1040, 11)]),
    ],
    ids=["fills the frame", "twelve megapixels", "small crop", "bare screen"],
)
def test_nobody_sets_a_scale(reader, size, words):
    assert reader.read_photo(poster(size, words)[0]).text.split("\n") == [w[0] for w in words]


@pytest.mark.parametrize("turn", [0, 180])
def test_threads_read_words_side_by_side_and_change_nothing(reader, turn):
    photo = Image.open(ROOT / "examples/photos/shop.jpg").rotate(turn)
    threaded = keras_str.Reader(threads=3)
    call, readers = threaded.runtime.call, set()
    threaded.runtime.call = lambda *a, **k: readers.add(threading.get_ident()) or call(*a, **k)
    assert threaded.read_photo(photo) == reader.read_photo(photo)
    assert len(readers) > 1


@pytest.mark.parametrize("size", [14, 16, 20, 24, 32])
def test_words_of_one_character_are_read_once_and_in_their_place(reader, size):
    texts = ["You have 5 new messages", "Save a copy", "Take vitamin C daily", "4 Apples 1.95"]
    rows = [(text, size, size * (1 + 1.7 * n), size) for n, text in enumerate(texts)]
    assert reader.read_photo(poster((20 * size, 9 * size), rows)[0]).text.split("\n") == texts


def test_numbers_are_not_cut_at_their_signs(reader):
    rows = [("Total 1,293.56", 12, 10, 22), ("Paid 12/03/2025 at 14:05", 12, 44, 22)]
    assert reader.read_photo(poster((320, 90), rows)[0]).text.split("\n") == [r[0] for r in rows]


def test_a_photo_without_text_gives_no_words(reader):
    rng = np.random.default_rng(0)
    clouds = Image.fromarray(rng.integers(0, 256, (12, 16, 3), np.uint8)).resize((640, 480))
    fence = np.tile(np.repeat(np.uint8([30, 220]), 6), (300, 40))
    for photo in (Image.new("RGB", (500, 400), "white"), clouds, fence, Image.new("L", (1, 1))):
        assert reader.read_photo(photo) == keras_str.Page("", ())


def test_the_reading_options_apply(reader):
    image, _ = poster((400, 160), [("Room 101", 30, 40, 44)])
    assert reader.read_photo(image, lexicon=["ROOM", "101", "exit"]).text == "ROOM 101"
    assert reader.read_photo(image, pattern=r"\d+").text == "101"
    assert reader.read_photo(image.rotate(180), rotate=False).text != "Room 101"
    assert reader.read_photo(image, min_confidence=1).words == ()


def test_the_example_photo_is_read_whole(cli):
    result = cli("evaluate", "--photo", ROOT / "examples/photos", "--protocol", "exact", "--json")
    assert json.loads(result.out)["pooled"]["end_to_end"]["f"] == 100


def test_the_command_prints_lines_or_json_and_goes_on_after_a_bad_file(cli, tmp_path):
    poster((400, 160), NOTICE)[0].save(photo := tmp_path / "notice.png")
    (bad := tmp_path / "bad.jpg").write_text("no image")
    result = cli("read", "--photo", bad, photo, "--draw", tmp_path / "drawn.png")
    rows = [line.split("\t") for line in result.out.splitlines()]
    assert [row[:2] for row in rows] == [[str(photo), line] for line in TEXT.split("\n")]
    assert result.status == 1 and "bad.jpg: not a JPEG" in result.err
    assert (105, 240, 174) in {c for _, c in Image.open(tmp_path / "drawn.png").getcolors(10**6)}
    page = json.loads(cli("read", "--photo", "--json", photo).out)
    assert (page["path"], page["text"]) == (str(photo), TEXT)
    assert page["words"][2].keys() == {"text", "confidence", "polygon", "line"}


def test_plain_reading_hints_at_photo_for_a_photo_alone(cli, tmp_path):
    draw("Harbour", 200).save(tmp_path / "large crop.png")
    assert "--photo finds" in cli("read", ROOT / "examples/photos").err
    assert cli("read", tmp_path, ROOT / "examples/images").err == ""


def test_a_photo_is_read_without_tensorflow():
    program = "import sys, keras_str; p = keras_str.Reader().read_photo(sys.argv[1]); "
    program += "print(len(p.words) > 9, 'tensorflow' in sys.modules)"
    assert python("-c", program, ROOT / "examples/photos/shop.jpg").out == "True False\n"


def test_a_reader_that_has_read_a_photo_still_pickles(reader):
    image, _ = poster((400, 160), NOTICE)
    assert reader.read_photo(image) == pickle.loads(pickle.dumps(reader)).read_photo(image)


def test_the_two_kinds_of_model_are_not_mixed_up():
    with pytest.raises(ModelError, match="holds a detector"):
        keras_str.Reader("detector")
    with pytest.raises(ModelError, match="holds a recogniser"):
        keras_str.Reader(detector="mobile")
    with pytest.raises(ModelError, match="load_detector"):
        keras_str.load_model("detector")


def test_saved_labels_come_back_for_crops_and_photos_and_are_never_overwritten(cli, tmp_path):
    (tmp_path / "crops").mkdir()
    draw("Market").save(tmp_path / "crops/a.png")
    draw("Garden").resize((14, 6)).save(tmp_path / "crops/b.png")
    readings = cli("read", tmp_path / "crops", "--labels", tmp_path / "gt.txt").out.splitlines()
    listed = [f"{sample.image}\t{sample.label}" for sample in Dataset(tmp_path / "gt.txt")]
    assert listed == [line.rpartition("\t")[0] for line in reversed(readings)]
    again = cli("read", tmp_path / "crops", "--labels", tmp_path / "gt.txt")
    assert (again.status, again.out) == (2, "") and "may hold corrections" in again.err

    (photos := tmp_path / "photos").mkdir()
    poster((400, 160), NOTICE)[0].rotate(180).save(photos / "notice.png")
    cli("read", "--photo", photos, "--labels", photos / "Label.txt")
    assert (photos / "Label.txt").read_text().startswith('photos/notice.png\t[{"transcription"')
    assert (
        json.loads(cli("evaluate", photos, "--no-rotate", "--json").out)["pooled"]["correct"] == 5
    )


def test_the_command_says_when_a_photo_has_no_text(cli, tmp_path):
    Image.new("RGB", (300, 200), "white").save(blank := tmp_path / "blank.png")
    result = cli("read", "--photo", blank)
    assert (result.status, result.out) == (0, "") and "blank.png: no text found" in result.err
