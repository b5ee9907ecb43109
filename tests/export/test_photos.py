"""Files that read whole photos by themselves."""

from dataclasses import replace

import numpy as np
import pytest
from ai_edge_litert import schema_py_generated as schema
from PIL import Image

import keras_str
from benchmarks import runtime_alone
from keras_str import Page, Word
from keras_str.errors import ConfigError, ExportError, ModelError
from keras_str.export.checks.pages import check_pages
from tests.helpers import ROOT
from tests.photos import overlap, poster, quad

FORMATS = ("tflite", "onnx", "saved_model")
ROWS = ["Invoice page 10 of 200", "Balance - 120.00", "1 coffee 3.20"]


def read_alone(export, images, folder):
    paths = [str(folder / f"{index}.png") for index in range(len(images))]
    for image, path in zip(images, paths, strict=True):
        image.save(path)
    return list(runtime_alone.read(str(export), paths, photo=True))


@pytest.mark.slow
@pytest.mark.parametrize("format", FORMATS)
def test_a_runtime_alone_reads_a_page_any_way_up_and_the_example(photo_export, format, tmp_path):
    page, boxes = poster((330, 130), [(row, 12, 10 + 36 * n, 24) for n, row in enumerate(ROWS)])
    shop = Image.open(ROOT / "examples/photos/shop.jpg")
    images = [shop, *(page.rotate(turn, expand=True) for turn in (0, 90, 180))]
    signs, *pages = read_alone(photo_export(format), images, tmp_path)
    assert [" ".join(text for text, _ in words) for words in pages] == [" ".join(ROWS)] * 3
    assert overlap(pages[0][0][1], quad(*boxes[0][1])) > 0.6
    expected = keras_str.Reader("mobile").read_photo(shop).words
    for (text, polygon), word in zip(signs, expected, strict=True):
        assert text == word.text and overlap(polygon, word.polygon) > 0.85


@pytest.mark.slow
@pytest.mark.parametrize("format", FORMATS)
def test_a_pixel_a_blank_noise_and_long_strips_give_no_words(photo_export, format, tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (300, 400, 3), np.uint8)
    sizes = (1, 1), (640, 480), (30_000, 9), (2, 20_000)
    images = [Image.fromarray(noise), *(Image.new("RGB", size, "white") for size in sizes)]
    assert read_alone(photo_export(format), images, tmp_path) == [[]] * 5


@pytest.mark.slow
def test_the_phones_file_is_small_and_has_only_builtin_ops(photo_export):
    content = photo_export("tflite").read_bytes()
    codes = schema.ModelT.InitFromPackedBuf(content).operatorCodes
    assert len(content) <= 7_000_000 and not any(code.customCode for code in codes)


@pytest.mark.slow
def test_reader_opens_such_a_file_for_photos_only(photo_export, cli):
    image = ROOT / "examples/photos/shop.jpg"
    assert "\tHOTEL\t" in cli("read", "--photo", image, "--model", photo_export("tflite")).out
    reader = keras_str.Reader(photo_export("tflite"))
    with pytest.raises(ModelError, match="only whole photos"):
        reader.read(image)
    with pytest.raises(ModelError, match="options that it was made with"):
        reader.read_photo(image, pattern="a")


@pytest.mark.slow
def test_the_command_bakes_in_a_pattern_with_an_attention_decoder(cli, tmp_path):
    out = tmp_path / "numbers.tflite"
    assert cli("export", "default", "--photo", "--pattern", r"\d+", "--out", out).status == 0
    (words,) = read_alone(out, [poster((400, 160), [("Room 101", 30, 40, 44)])[0]], tmp_path)
    assert [text for text, _ in words] == ["101"]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("mobile", {"detector": "detector"}, "only with --photo"),
        ("mobile", {"photo": True, "signature": "pixels"}, "raw signatures"),
        ("detector", {"photo": True}, "holds a detector"),
    ],
)
def test_options_that_do_not_go_together_are_named(model, options, message, tmp_path):
    with pytest.raises((ConfigError, ModelError), match=message):
        keras_str.export_model(model, tmp_path / "photo.onnx", **options)
    assert not list(tmp_path.iterdir())


def test_the_check_sees_lost_words_and_moved_polygons():
    words = [Word(f"w{n}", 0.95, quad(0, 30 * n, 60, 30 * n + 20), n) for n in range(20)]
    moved = [replace(word, polygon=word.polygon + 5) for word in words]
    check_pages([Page("", words)], [Page("", words[1:])], quantised=False)
    for wrong, message in ((words[3:], "differ in 3 of 37 words"), (moved, "polygons")):
        with pytest.raises(ExportError, match=message):
            check_pages([Page("", words)], [Page("", wrong)], quantised=False)
