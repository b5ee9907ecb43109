import ctypes

import numpy as np
import pypdf
import pypdfium2
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from keras_str import Page, Word
from tests.photos import quad
from tests.reading.outputs.pages import (
    SIZE,
    assert_on_its_words,
    page_of,
    pdfium_texts,
    poppler_text,
    rendered,
)

PROSE = "Ships leave harbour\nevery second morning"


def saved(page, folder):
    blank = Image.new("1", SIZE, 1)
    blank.info["dpi"] = 72, 72
    page.save(folder / "a.pdf", blank)
    return folder / "a.pdf"


@pytest.mark.parametrize(
    ("text", "from_the_right"),
    [
        ("Crème brûlée Привет\n한국어 𠮷野家 😀", False),
        (r"(a\) <b> %%EOF )Tj", False),
        ("".join(map(chr, range(0x4E00, 0x4F40))), False),  # more than a byte's worth
        ("שלום עולם טוב", True),
        ("مرحبا بالعالم لا", True),
    ],
    ids=["scripts", "syntax", "many", "hebrew", "arabic"],
)
def test_three_readers_get_the_text_back(text, from_the_right, tmp_path):
    path = saved(page_of(text, from_the_right=from_the_right), tmp_path)
    assert pdfium_texts(path)[0].split() == text.split()
    assert pypdf.PdfReader(path, strict=True).pages[0].extract_text().split() == text.split()
    assert poppler_text(path).split() == text.split()


def test_numbers_and_brackets_among_hebrew(tmp_path):
    text = "מחיר 120 (שקל) טוב."
    assert pdfium_texts(saved(page_of(text, from_the_right=True), tmp_path))[0].strip() == text


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_poppler_finds_each_word_in_its_place(degrees, tmp_path):
    path = saved(page := page_of(PROSE, degrees=degrees), tmp_path)
    assert_on_its_words(path, page, 1)
    assert poppler_text(path, "-raw").split() == PROSE.split()


@pytest.mark.parametrize("degrees", [2, 12, -35, 130])
def test_slanted_words_stay_whole_and_in_order(degrees, tmp_path):
    path = saved(page_of(PROSE, degrees=degrees), tmp_path)
    assert poppler_text(path, "-raw").split() == pdfium_texts(path)[0].split() == PROSE.split()


@pytest.mark.xfail(reason="Poppler cuts slanted right-to-left words into letters", strict=True)
def test_slanted_hebrew_stays_whole(tmp_path):
    assert "שלום" in poppler_text(saved(page_of("שלום", degrees=20), tmp_path), "-raw")


@pytest.mark.xfail(reason="PDFium sorts a line's words from the page's left", strict=True)
def test_upside_down_text_is_in_order_in_pdfium(tmp_path):
    assert pdfium_texts(saved(page_of(PROSE, degrees=180), tmp_path))[0].split() == PROSE.split()


@settings(max_examples=20)
@given(st.floats(-180, 180))
def test_a_word_runs_along_its_polygon_at_any_angle(tmp_path_factory, degrees):
    page = page_of("abcdefg", degrees=degrees)
    document = pypdfium2.PdfDocument(saved(page, tmp_path_factory.mktemp("pdf")))
    (shown, *_) = document[0].get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT])
    pypdfium2.raw.FPDFPageObj_GetRotatedBounds(
        shown, ctypes.byref(q := pypdfium2.raw.FS_QUADPOINTSF())
    )
    corners = np.array([(q.x4, q.y4), (q.x3, q.y3), (q.x2, q.y2), (q.x1, q.y1)])
    corners[:, 1] = SIZE[1] - corners[:, 1]
    document.close()
    assert shapely.Polygon(corners).area == pytest.approx(70 * 20, rel=0.02)
    assert np.linalg.norm(corners - page.words[0].polygon, axis=1).max() < 20 / 3


def test_words_that_touch_stay_apart_and_uneven_ones_stay_in_line(tmp_path):
    boxes = {"Pay": (20, 50, 62, 74), "a": (60, 55, 72, 70), "bill": (72, 48, 110, 69)}
    words = [Word(text, 1, tuple(map(tuple, quad(*box))), 0) for text, box in boxes.items()]
    assert poppler_text(saved(Page("", tuple(words)), tmp_path)).strip() == "Pay a bill"


def test_the_text_has_no_ink_and_its_font_loads(tmp_path):
    assert rendered(saved(page_of(PROSE), tmp_path)).min() == 255


def test_words_without_text_or_area_cost_no_others(tmp_path):
    odd = Word("", 0, ((0, 0),) * 4, 1), Word("dot", 0, ((9, 9),) * 4, 2)
    page = Page("", page_of("kept").words + odd)
    assert poppler_text(saved(page, tmp_path), "-raw").split() == ["kept", "dot"]
