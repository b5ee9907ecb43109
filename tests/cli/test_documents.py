"""`read --photo --out`, from images to a file that other programs open."""

import json
import os
import threading

import pytest

from tests.helpers import draw, encoded
from tests.images import pdfs
from tests.reading.outputs.pages import pdfium_texts, poppler_text


def test_every_page_of_a_folder_is_saved_and_a_bad_image_costs_only_itself(cli, tmp_path):
    draw("Market").save(tmp_path / "1.jpg")
    (tmp_path / "2.png").write_text("no image")
    draw("Garden").save(tmp_path / "3.tif", save_all=True, append_images=[draw("  ")])
    (tmp_path / "4.pdf").write_bytes(pdfs.pages(1))
    for _ in range(2):  # the second run finds the first one's output in the folder
        result = cli("read", "--photo", tmp_path, "--out", out := tmp_path / "all.PDF", "--json")
        assert result.status == 1 and "2.png: not a JPEG" in result.err
        assert [text.strip() for text in pdfium_texts(out)] == ["Market", "Garden", "", "Harbour"]
    good, bad, *_ = map(json.loads, result.out.splitlines())
    assert list(good) == list(bad) == ["path", "text", "words", "size", "lines", "error"]
    (line,) = good["lines"]
    assert line["text"] == "Market" and line["words"] == good["words"] and len(line["polygon"]) == 4
    assert good["size"] == list(draw("Market").size) and bad["lines"] == []
    assert poppler_text(out).split() == ["Market", "Garden", "Harbour"]


def test_an_earlier_file_is_not_lost(cli, tmp_path):
    draw("Market").save(image := tmp_path / "a.png")
    out = tmp_path / "a.pdf"
    assert cli("read", "--photo", image, "--out", out).status == 0
    before = out.read_bytes()
    assert "no page was read" in cli("read", "--photo", "absent.png", "--out", out).err
    assert "is an input too" in cli("read", "--photo", f"{out}#page=1", "--out", out).err
    assert out.read_bytes() == before
    out.write_bytes(before + b"% notes that a viewer appended\n")
    assert "not an earlier output" in cli("read", "--photo", image, "--out", out).err


def test_wrong_usage(cli, tmp_path):
    assert "must end in .pdf or .hocr" in cli("read", "--photo", "a", "--out", tmp_path / "a").err
    assert "pass --photo too" in cli("read", "a", "--out", tmp_path / "a.pdf").err


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_an_image_from_a_pipe(cli, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    jpeg = encoded(draw("Market"), "JPEG")
    threading.Thread(target=pipe.write_bytes, args=[jpeg], daemon=True).start()
    assert cli("read", "--photo", pipe, "--out", tmp_path / "a.pdf").status == 0
    assert jpeg in (tmp_path / "a.pdf").read_bytes()
