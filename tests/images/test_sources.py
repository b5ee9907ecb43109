import io
import json
import tempfile

import numpy as np
import pytest
import tensorflow as tf
from PIL import Image

import keras_str
from keras_str.data.datasets import Dataset
from keras_str.errors import ImageError
from keras_str.images.decoding import open_image, upright_size
from tests.helpers import draw, encoded

WORD = draw("Market")
PNG = encoded(WORD, "PNG")


class Upload:
    """As FastAPI hands a file over."""

    def __init__(self):
        self.file = tempfile.SpooledTemporaryFile()  # noqa: SIM115
        self.file.write(PNG)

    async def read(self):
        raise AssertionError


class Stream(io.RawIOBase):
    def __init__(self):
        self.readinto = io.BytesIO(PNG).readinto


SOURCES = {
    "BytesIO": lambda: io.BytesIO(PNG),
    "bytearray": lambda: bytearray(PNG),
    "memoryview": lambda: memoryview(PNG),
    "an upload that was read to its end": Upload,
    "a stream that cannot seek": Stream,
    "a tensor": lambda: tf.constant(np.asarray(WORD)),
    "a tensor of bytes": lambda: tf.constant(PNG),
    "channels first": lambda: np.moveaxis(np.asarray(WORD) / 255, -1, 0),
    **{name: lambda name=name: encoded(WORD, name) for name in ("PPM", "TGA", "JPEG2000", "QOI")},
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_gives_the_same_pixels(source):
    np.testing.assert_array_equal(open_image(SOURCES[source]()), WORD)


def test_an_open_file_is_one_image_and_keeps_its_place(reader, tmp_path):
    (tmp_path / "a.png").write_bytes(PNG)
    with open(tmp_path / "a.png", "rb") as file:
        assert (reader.read(file).text, file.tell()) == ("Market", 0)
        with pytest.raises(TypeError, match="`read` takes one"):
            reader.read_batch(file)
    with open(tmp_path / "a.png") as file, pytest.raises(ImageError, match="open it with 'rb'"):
        reader.read(file)


def test_avif_is_turned_upright():
    exif = Image.Exif()
    exif[0x0112] = 6
    stored = encoded(WORD.rotate(90, expand=True), "AVIF", exif=exif, quality=95)
    assert np.abs(np.asarray(open_image(stored), int) - WORD).mean() < 3
    assert upright_size(stored) == WORD.size


def test_what_phones_and_scanners_write(shared, cli):
    rows = [line.split("\t") for line in cli("read", shared / "cases/images").out.splitlines()]
    assert [text for _, text, _ in rows] == ["Market"] * 7 + ["Garden", "Market"]


def test_a_format_that_would_start_another_program_is_refused():
    with pytest.raises(ImageError, match="opened safely"):
        open_image(encoded(WORD, "EPS"))


@pytest.mark.parametrize("suffix", ["tif", "pdf"])
def test_every_page_is_read_and_named(suffix, cli, tmp_path):
    WORD.save(path := tmp_path / f"scan.{suffix}", save_all=True, append_images=[draw("Garden")])
    result = cli("read", tmp_path, "--json", "--labels", tmp_path / "gt.txt")
    pages = {f"{path}#page=1": "Market", f"{path}#page=2": "Garden"}
    assert {r["path"]: r["text"] for r in map(json.loads, result.out.splitlines())} == pages
    assert {sample.name: sample.label for sample in Dataset(tmp_path)} == pages
    assert cli("check", tmp_path).status == 0
    assert "no such page, since it has 2" in cli("read", f"{path}#page=3").err


def test_python_is_told_of_the_pages_that_it_leaves_out(reader, caplog):
    scan = encoded(WORD, "TIFF", save_all=True, append_images=[draw("Garden")])
    assert reader.read(scan).text == "Market" and "first of its 2 pages" in caplog.text
    assert [r.text for r in reader.read_batch(keras_str.open_pages(scan))] == ["Market", "Garden"]


@pytest.mark.parametrize("format", ["PDF", "AVIF", "JPEG2000", "TIFF", "PPM", "QOI"])
def test_a_file_that_is_cut_short_gets_a_clear_error(format):
    stored = encoded(WORD, format)
    with pytest.raises(ImageError, match="the image: "):
        open_image(stored[: len(stored) // 2])


def test_allow_takes_a_list_and_warns_that_a_range_is_literal(reader, caplog):
    assert reader.read(draw("1O0"), allow=list("0123456789")).text == "100" and not caplog.text
    assert set(reader.read(draw("505"), allow="0-9").text) <= set("0-9")
    assert "not as a range" in caplog.text
