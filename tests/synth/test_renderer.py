import sys
from random import Random

import cv2
import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from keras_str.data.records.shards import Records
from keras_str.errors import DataError
from keras_str.images.decoding import open_image
from keras_str.lettering import font_files
from keras_str.synth import fonts, generate
from keras_str.synth.texts.lines import line_text
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.layout import Sheet, set_word
from keras_str.synth.words.warp import warp_word
from keras_str.text.charset import Charset
from tests.helpers import python

FONT = fonts.built_in_font()


def write_block_font(path, characters):
    """A font that draws every character as the same triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((50, 0))
    pen.lineTo((550, 0))
    pen.lineTo((50, 700))
    pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "mark"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "mark"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "mark": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (600, 0), "mark": (600, 50)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Blocks", "styleName": "Regular"})
    builder.setupPost()
    builder.save(path)


@given(st.integers(0, 10_000), st.integers(0, 5))
def test_each_box_is_where_the_warp_put_its_character(seed, index):
    boxes = np.array([[56 + 30 * i, 56, 78 + 30 * i, 84] for i in range(6)], np.float32)
    ink = np.zeros((140, 290), np.uint8)
    left, top, right, bottom = boxes[index].astype(int)
    ink[top:bottom, left:right] = 255
    word = warp_word(Sheet(ink, boxes), Random(seed))
    size = word.ink.shape[::-1]
    rows, columns = np.nonzero(word.ink > 0.3)
    found = [columns.min(), rows.min(), columns.max() + 1, rows.max() + 1]
    np.testing.assert_allclose(word.boxes[index] * np.tile(size, 2), found, atol=2)
    polygon = np.concatenate([word.outline[0], word.outline[1, ::-1]]) * np.array(size, np.float32)
    assert (
        min(
            cv2.pointPolygonTest(polygon, (x + 0.5, y + 0.5), True)
            for x, y in zip(columns, rows, strict=True)
        )
        > -1.5
    )


@given(st.integers(0, 10_000))
def test_layout_boxes_are_in_order_and_touch_ink_on_every_side(seed):
    sheet = set_word("Wig 4,", FONT, lambda: "next", Random(seed))
    assert (np.diff(sheet.boxes[:, 0] + sheet.boxes[:, 2]) > 0).all()
    for left, top, right, bottom in np.delete(sheet.boxes, 3, axis=0).astype(int):
        area = sheet.ink[top:bottom, left:right]
        assert area[0].any() and area[-1].any() and area[:, 0].any() and area[:, -1].any()


def test_the_text_has_every_kind_and_every_character():
    source, rng = TextSource(charset="ascii"), Random(0)
    texts = [source.draw(rng) for _ in range(20_000)]
    assert set("".join(texts)) == set(map(chr, range(32, 127)))
    for kind in (
        str.isupper,
        str.islower,
        str.istitle,
        str.isdigit,
        lambda t: not t,
        lambda t: t[:1] == "$",
    ):
        assert sum(map(kind, texts)) > 50


def test_the_seed_alone_decides_the_images(monkeypatch):
    monkeypatch.setattr(generate.Renderer, "chunk", 5)

    def images(seed, workers):
        renderer = generate.Renderer([FONT], TextSource(["one", "Two"]), seed)
        return [sample.image for sample in generate.generate(renderer, 60, workers)]

    assert images(1, 1) == images(1, 2) != images(2, 1)


def test_symbol_and_damaged_fonts_are_left_out(tmp_path):
    write_block_font(tmp_path / "symbols.ttf", FONT.characters)
    write_block_font(tmp_path / "cyrillic.ttf", "да")
    (tmp_path / "damaged.otf").write_bytes(b"OTTO")
    with pytest.raises(
        DataError, match=r"1 left out: lacks the .*1 left out: unreadable.*1 left out: symbols"
    ):
        generate.load_fonts(tmp_path, FONT.characters)


def test_words_are_drawn_only_in_fonts_that_cover_them(tmp_path, caplog):
    write_block_font(tmp_path / "cyrillic.ttf", "да")
    renderer = generate.make_renderer(tmp_path, ["да", "нет"])
    assert {renderer.render(index).label for index in range(10)} == {"да"}
    assert "no font has its characters, such as 'нет'" in caplog.text


def test_synth_works_without_system_fonts(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(font_files, "SYSTEM_FOLDERS", ())
    (tmp_path / "words.txt").write_text("007\r\nAB 12_3\r\n", "utf-16")
    result = cli(
        "synth",
        tmp_path / "out",
        "--count",
        20,
        "--words",
        tmp_path / "words.txt",
        "--preview",
        tmp_path / "p.png",
    )
    assert (result.status, result.out) == (0, "") and "built-in font" in result.err
    assert {(s.label, len(s.boxes)) for s in Records(tmp_path / "out")} == {
        ("007", 3),
        ("AB 12_3", 7),
    }
    assert np.std(Image.open(tmp_path / "p.png")) > 20


def test_printed_lines_have_every_character_and_some_are_long():
    source, rng = TextSource(), Random(0)
    texts = [source.draw(rng, line_text) for _ in range(40_000)]
    assert set("".join(texts)) - {"\t"} == set(Charset("latin").characters)
    assert sum(len(text) > 50 for text in texts) > 100


@given(st.integers(0, 10_000))
def test_a_printed_line_has_a_box_for_each_character_inside_its_image(index):
    sample = generate.Renderer([FONT], TextSource(charset="ascii"), lines=1).render(index)
    assert open_image(sample.image).height >= 4
    if sample.label:
        assert len(sample.boxes) == len(sample.label) and sample.label == sample.label.strip()
        assert sample.boxes.min() >= 0 and sample.boxes.max() <= 1


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_the_workers_that_render_end_when_their_parent_is_killed():
    script = (
        "import os; from keras_str.synth.generate import *\n"
        "renderer = Renderer([built_in_font()], TextSource()); renderer.chunk = 1\n"
        "samples = generate(renderer, 10**6, workers=2)\n"
        "print(next(samples).name, next(samples).name, flush=True); os.kill(os.getpid(), 9)"
    )
    # The workers hold the script's stderr, so this returns only when they have ended.
    done = python("-c", script)
    assert (done.status, len(done.out.split()), done.err) == (-9, 2, "")
