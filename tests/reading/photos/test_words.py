"""Cutting, reading and ordering what a perfect detector finds."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from keras_str import Reading
from keras_str.data.sample import Box
from keras_str.reading.photos import pages
from keras_str.reading.photos.bands import crop, upside_down
from keras_str.reading.photos.components import Segments
from keras_str.reading.photos.order import reading_order
from keras_str.reading.photos.pyramid import ImagePyramid
from tests.photos import poster, quad, turned
from tests.reading.photos.targets import ROW, TargetPyramid, band, is_the_word, words


@pytest.fixture
def read_targets(monkeypatch):
    def read_page(boxes, image, read, **options):
        pyramid = TargetPyramid(boxes, image=image)
        monkeypatch.setattr(pages, "ImagePyramid", lambda _: pyramid)
        return pages.read_page(image, pyramid.detect, read, **options)

    return read_page


def test_a_band_unrolls_from_the_level_that_has_its_detail():
    pyramid = ImagePyramid(Image.fromarray(np.tile(np.arange(256, dtype="B").repeat(8), (1024, 1))))
    bands = band(quad(400, 100, 1600, 500))[None]
    forward, backward = (
        crop(pyramid, b[0], 1200, 400)[..., 0] for b in (bands, upside_down(bands))
    )
    assert 40 <= len(forward) < 100
    expected = np.linspace(400 - 60, 1600 + 60, forward.shape[1]) / 8
    np.testing.assert_allclose(forward[0], expected, atol=2)
    np.testing.assert_allclose(backward[0], expected[::-1], atol=2)


@pytest.mark.parametrize("joins", [True, False])
def test_a_line_across_tiles_and_levels_is_read_once(read_targets, joins):
    polygons, crops = [quad(x, 100, x + 90, 124) for x in range(20, 2900, 100)], []

    def read(pixels):
        crops.append(pixels)
        return Reading(" ".join(["wwwwwwwww"] * (len(polygons) if joins else 1)), 0.5)

    page = read_targets(words(polygons), Image.new("L", (3000, 200)), read, joins=joins)
    assert len(crops) == (1 if joins else len(polygons)) and "\n" not in page.text
    assert all(is_the_word(w.polygon, p, 0.7) for w, p in zip(page.words, polygons, strict=True))


@pytest.mark.parametrize(("each", "expected"), [(0.9, "one one one"), (0.1, "as a line")])
def test_a_doubtful_line_gives_way_only_to_more_confident_words(read_targets, each, expected):
    def read(pixels):
        is_whole = pixels.width > 5 * pixels.height
        return Reading("as a line", 0.1) if is_whole else Reading("one", each)

    assert read_targets(words(ROW), Image.new("L", (256, 256)), read).text == expected


@pytest.mark.parametrize(
    ("text", "expected", "hints"),
    [("Hotel ����� ��,", "Hotel", 1), ("Vi�t � �5", "Vi�t � �5", 0)],
)
def test_words_in_another_script_are_left_out_with_one_hint_and_unknown_signs_stay(
    read_targets, caplog, text, expected, hints
):
    pages._point_to_scripts_once.cache_clear()
    for _ in range(2):
        page = read_targets(words(ROW), Image.new("L", (256, 256)), lambda _: Reading(text, 0.9))
        assert page.text == expected
    assert caplog.text.count("synth --language") == hints


def test_signs_stay_in_their_line_and_sideways_and_stacked_text_is_read(read_targets, reader):
    image, boxes = poster((320, 320), [("Balance - 120.00", 10, 10, 22), ("353 mm", 10, 60, 22)])
    labels = [
        Box(quad(a - 1, y + 4, c + 1, y + 24), text, is_ordered=True, line=y)
        for (text, (a, _, c, _)), y in zip(boxes, (10, 10, 10, 60, 60), strict=True)
    ]
    image.paste(image.crop((0, 50, 100, 100)).rotate(90, expand=True), (0, 150))
    labels += [
        replace(box, points=box.points[:, ::-1] * (1, -1) + (-50, 250), line=2)
        for box in labels[3:]
    ]
    column, _ = poster((40, 170), [(c, 10, 5 + 30 * n, 26) for n, c in enumerate("HOTEL")])
    image.paste(column, (250, 100))
    outline = np.roll(quad(258, 110, 282, 252), -1, axis=0)
    labels.append(Box(outline, "HOTEL", is_ordered=True, line=3, is_stacked=True))
    page = read_targets(labels, image, lambda pixels: reader.read(pixels, rotate=False))
    assert sorted(page.text.split("\n")) == ["353 mm", "353 mm", "Balance - 120.00", "HOTEL"]


def layout(rows, left=0, top=0):
    """Each row's lines of words, 20 high and 12 wide a letter. A tab parts two lines."""
    lines = []
    for number, row in enumerate(rows):
        for place, line in enumerate(row.split("\t")):
            x, y = left + 400 * place, top + 30 * number
            lines.append([])
            for word in line.split():
                lines[-1].append((word, quad(x, y, x + 12 * len(word) + 12, y + 20)))
                x += 12 * len(word) + 20
    return lines


def in_order(lines, degrees=0, seed=0):
    lines = [[("", quad(0, 0, 0, 0))], *Random(seed).sample(lines, len(lines))]
    texts, polygons = zip(*(word for line in lines for word in line), strict=True)
    owners = np.repeat(range(len(lines)), list(map(len, lines)))
    bands = np.float32([band(turned(polygon, degrees)) for polygon in polygons])
    order, rows = reading_order(bands, Segments.of(owners), owners < 0, np.False_)
    return [" ".join(texts[i] for i in order if rows[i] == row) for row in range(1, max(rows) + 1)]


@settings(max_examples=25)
@given(st.sampled_from([0, 4, -7, 90, 180, 268]), st.integers(0, 99))
def test_a_receipt_is_read_by_rows_and_prose_by_columns(degrees, seed):
    receipt = ["Corner Shop", "flat white\t3.20", "two scones\t5.00", "TOTAL\t8.20"]
    assert in_order(layout(receipt), degrees, seed) == [r.replace("\t", " ") for r in receipt]
    left, right = ([f"{side} line number {n}" for n in range(4)] for side in ("left", "right"))
    title, foot = (
        "a title that runs right across both of the columns",
        "and a footer that does the same as the title",
    )
    page = layout([title]) + layout(left, 0, 50) + layout(right, 340, 50) + layout([foot], 0, 200)
    assert in_order(page, degrees, seed) == [title, *left, *right, foot]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (layout(["12 Tel Aviv רחוב שלום"]), ["שלום רחוב 12 Tel Aviv"]),
        (layout(["one two three four אא"]), ["one two three four אא"]),
        (
            layout(["דד גג בב אא"] * 3) + layout(["חח זז וו הה"] * 3, 220),
            ["הה וו זז חח"] * 3 + ["אא בב גג דד"] * 3,
        ),
    ],
)
def test_right_to_left_words_and_columns_come_in_typed_order(read_targets, lines, expected):
    image, boxes, texts = Image.new("L", (600, 160)), [], {}
    for number, line in enumerate(lines):
        for text, polygon in line:
            texts[grey := 8 * len(texts) + 8] = text
            boxes += words([polygon + 20], number)
            image.paste(grey, (polygon[[0, 2]] + 20).astype(int).ravel().tolist())

    def read(pixels):
        return Reading(texts[pixels.getpixel((pixels.width // 2, pixels.height // 2))[0]], 0.9)

    assert read_targets(boxes, image, read, joins=False).text.split("\n") == expected
