"""Pillow with raqm is the independent renderer. `.ci/run` installs the fonts."""

import functools
from random import Random

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont, features

from keras_str.data.records.shards import Records
from keras_str.lettering import font_files
from keras_str.lettering.captions import caption
from keras_str.lettering.glyphs import line_boxes, stamp
from keras_str.lettering.shaping import shape
from keras_str.synth.fonts.inspection import inspect_font
from keras_str.synth.texts.languages import language
from keras_str.synth.words.layout import set_word
from keras_str.synth.words.typesetting import typeset
from keras_str.text.scripts import script_of

SIZE = 64
TEXTS = [
    ("NotoNaskhArabic", "مكتبة السلام"),
    ("NotoSansArabic", "شارع ٢٥ لا"),
    ("NotoSansHebrew", "שָׁלוֹם עולם"),
    ("NotoSansDevanagari", "क्षत्रिय किताबें धर्म"),
    ("NotoSansBengali", "কৌতূহল"),
    ("NotoSansTamil", "கொள்கை"),
    ("NotoSansThai", "น้ำผึ้งที่ป่า"),
    ("NotoSerif", "AVATAR To office"),
]


@functools.cache
def font(name):
    files = (p for p in font_files.find_font_files(None) if p.name == f"{name}-Regular.ttf")
    return next(files, None) or pytest.skip("needs Debian's fonts-noto-core")


def trimmed(ink):
    x, y, width, height = cv2.boundingRect((ink > 100).astype(np.uint8))
    return ink[y : y + height, x : x + width]


def by_pillow(text, path, engine=ImageFont.Layout.RAQM):
    if not features.check("raqm"):
        pytest.skip("needs Pillow with raqm, and Debian's libfribidi0")
    image = Image.new("L", (1000, 200))
    ImageDraw.Draw(image).text(
        (30, 40), text, 255, ImageFont.truetype(path, SIZE, layout_engine=engine)
    )
    return trimmed(np.asarray(image))


def by_us(text, path):
    glyphs, ink = shape(text, path, SIZE), np.zeros((200, 1000), np.uint8)
    stamp(ink, glyphs, line_boxes(glyphs, 0, 0, 0) + np.array([30, 120] * 2))
    return trimmed(ink)


def likeness(ours, theirs):
    if np.abs(np.subtract(ours.shape, theirs.shape)).max() > 5:
        return 0
    pair = (cv2.resize(ours, theirs.shape[::-1]), theirs)
    return np.corrcoef(*(cv2.GaussianBlur(ink, (0, 0), 1.5).ravel() for ink in pair))[0, 1]


@pytest.mark.parametrize(("name", "text"), TEXTS)
def test_text_is_drawn_as_raqm_draws_it_and_not_letter_by_letter(name, text):
    expected = by_pillow(text, font(name))
    assert likeness(by_us(text, font(name)), expected) > 0.94
    assert likeness(by_pillow(text, font(name), ImageFont.Layout.BASIC), expected) < 0.94


def test_a_combining_accent_stays_on_its_latin_letter():
    path = font("NotoSerif")
    assert likeness(by_us("x̂q̃", path), by_pillow("x̂q̃", path)) > 0.94
    assert [glyph.attached for glyph in shape("x̂q", path, SIZE)] == [True, False, False]


def test_a_woff_font_is_shaped_as_its_source(tmp_path):
    from fontTools.ttLib import TTFont

    packed = TTFont(font("NotoSansArabic"))
    packed.flavor = "woff"
    packed.save(tmp_path / "a.woff")
    np.testing.assert_array_equal(
        *(by_us("سلام", p) for p in (tmp_path / "a.woff", font("NotoSansArabic")))
    )


def usable(name, text):
    return inspect_font(font(name), frozenset(text))


def test_boxes_are_in_typed_order_and_missing_digits_are_borrowed():
    text = "אבג 12"
    middles = (
        typeset(text, usable("NotoSansHebrew", text), 28, Random(0)).boxes[:, ::2].mean(axis=1)
    )
    assert np.argsort(middles).tolist() == [4, 5, 3, 2, 1, 0]


@pytest.mark.parametrize(
    ("name", "text"), [("NotoSansArabic", "سلسلم"), ("NotoSansDevanagari", "कमल")]
)
def test_joined_scripts_stay_joined_however_widely_letters_are_spaced(name, text):
    ink = typeset(text, usable(name, text), 28, Random(0), tracking=0.8).ink
    assert cv2.connectedComponents((ink > 100).astype(np.uint8))[0] == 2


def test_a_words_boxes_hold_all_its_marks():
    text = "ปั่นผึ้ง"
    for seed in range(20):
        sheet = set_word(text, usable("NotoSansThai", text), lambda: "", Random(seed))
        tall = len(trimmed(typeset(text, usable("NotoSansThai", text), 28, Random(0)).ink))
        assert (
            len(sheet.boxes) == len(text)
            and np.ptp(sheet.boxes[:, 1::2]) >= tall
            and sheet.has_marks
        )


def test_captions_find_a_font_for_their_script():
    font("NotoSansThai")
    first, second = (np.asarray(caption(word, 20)) for word in ("กขค", "งจฉ"))
    assert first.shape != second.shape or (first != second).any()  # empty boxes would be alike


@pytest.mark.parametrize(
    ("code", "script", "wanted"),
    [
        ("hi", "DEVANAGARI", "।७ि"),
        ("ar", "ARABIC", "؟٧ة"),
        ("el", "GREEK", "ςΩά"),
        ("ko", "HANGUL", "뷔쌤"),
    ],
)
def test_a_language_brings_its_own_letters_digits_and_lone_signs(code, script, wanted):
    rng = Random(0)
    texts = [language(code).sign(rng) for _ in range(20_000)]
    assert set("".join(texts)) >= set(wanted) and "," in texts
    assert {script_of(char) for char in set("".join(texts))} == {script, ""}
    assert not any("--" in text or "  " in text for text in texts)


@pytest.mark.slow
def test_synth_mixes_languages_and_records_them(cli, tmp_path):
    (tmp_path / "fonts").mkdir()
    for name in ("NotoSansHebrew", "NotoSerif"):
        (tmp_path / f"fonts/{name}.ttf").symlink_to(font(name))
    options = ("--count", 60, "--fonts", tmp_path / "fonts", "--preview", tmp_path / "p.png")
    assert (
        cli("synth", tmp_path / "out", "--language", "he", "--language", "en", *options).status == 0
    )
    records = Records(tmp_path / "out")
    assert records.languages == ("he", "en")
    assert {script_of(char) for label in records.labels() for char in label} == {
        "HEBREW",
        "LATIN",
        "",
    }


@pytest.mark.parametrize(
    ("code", "message"),
    [("he", "fonts-noto-core"), ("ko", "fonts-noto-cjk"), ("th", "--words FILE")],
)
def test_a_language_that_cannot_be_drawn_says_what_to_do(code, message, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(font_files, "SYSTEM_FOLDERS", ())
    result = cli("synth", tmp_path / "out", "--count", 1, "--language", code)
    assert result.status and message in result.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize("source", ["--language", "--words"])
def test_too_few_fonts_are_pointed_out_with_a_package_that_has_more(source, cli, tmp_path):
    (fonts := tmp_path / "fonts").mkdir()
    (fonts / "only.ttf").symlink_to(font("NotoSansHebrew"))
    (tmp_path / "words.txt").write_text("שלום\nעולם\n", "utf-8")
    text = "he" if source == "--language" else tmp_path / "words.txt"
    result = cli("synth", tmp_path / "out", "--count", 1, source, text, "--fonts", fonts)
    assert result.status == 0 and "only 1," in result.err and "install culmus" in result.err


def test_lone_korean_letters_are_those_that_a_keyboard_types():
    letters = language("ko").letters
    assert "ㅋ" in letters and not any("\u1100" <= letter <= "\u11ff" for letter in letters)
