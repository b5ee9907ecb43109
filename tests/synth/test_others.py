import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest

from keras_str.synth.fonts import built_in_font
from keras_str.synth.fonts.inspection import inspect_font
from keras_str.synth.texts.contrasts import case_contrast
from keras_str.synth.texts.lines import line_text
from keras_str.synth.texts.others import Others, signs_outside
from keras_str.synth.texts.source import TextSource
from keras_str.synth.texts.typography import curled
from keras_str.synth.words.renderer import Renderer
from keras_str.text.charset import MORE_SIGNS, OTHER, Charset

PLUS = Charset("latin-plus")
DEJAVU = Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf")
needs_dejavu = pytest.mark.skipif(not DEJAVU.exists(), reason="needs fonts-dejavu-core")


@pytest.fixture(scope="module")
def drawn():
    source, rng = TextSource(charset="latin-plus"), Random(0)
    return [source.draw_any(rng, line_text) for _ in range(6000)]


def test_the_text_has_every_added_sign_and_many_scripts(drawn):
    characters = set("".join(drawn))
    assert characters >= set(MORE_SIGNS) and OTHER not in characters
    names = {unicodedata.name(c).split()[0] for c in characters if c.isalpha()}
    assert names >= {"CYRILLIC", "GREEK", "ARABIC", "HEBREW", "DEVANAGARI", "THAI", "CJK", "HANGUL"}


@pytest.mark.parametrize(
    "pattern",
    [
        r"\bdell'[aeiou]",
        r"\bl’[aeioué]",
        r"\dO\d",
        r"[A-Z]0[A-Z]",
        r"\d[lI]\d",
    ],
)
def test_the_text_has_elisions_and_confusable_codes(drawn, pattern):
    assert any(re.search(pattern, text) for text in drawn)


def test_only_size_tells_the_case_of_a_contrast_and_half_the_time_something_shows_it():
    rng = Random(0)
    texts = [case_contrast(rng) for _ in range(8000)]
    small, large = ([t for t in texts if re.search(rf"\b{w}\b", t)] for w in ("cows", "COWS"))
    assert 0.5 < len(small) / len(large) < 2
    assert 0.3 < small.count("cows") / len(small) < 0.7 > large.count("COWS") / len(large) > 0.3


def test_a_fixed_share_of_the_signs_is_never_drawn(drawn):
    held_out, taught = ("".join(signs_outside(PLUS, side).values()) for side in (True, False))
    assert 0.15 < len(held_out) / len(held_out + taught) < 0.25
    assert set(held_out) >= set("₴₮⅗↓♣")  # published figures rest on this choice
    assert set(held_out).isdisjoint({*"".join(drawn), *Others(PLUS).characters})


def test_a_script_that_is_being_taught_keeps_its_letters():
    assert "ж" not in Others(Charset(PLUS.characters + "да")).characters
    assert TextSource(["да"], "latin-plus").label("да")[0] == "да"


def test_quotes_open_and_close_and_inches_stay():
    assert curled("""He said "l'été" - 'it's' 5'2\"""") == """He said “l’été” – ‘it’s’ 5'2\""""


@needs_dejavu
def test_rendered_labels_are_in_the_charset_with_a_box_for_each_character():
    texts = TextSource(charset="latin-plus")
    font = inspect_font(DEJAVU, texts.rare.union(PLUS.characters))
    samples = list(map(Renderer([built_in_font(), font], texts, lines=0.7).render, range(120)))
    assert not PLUS.unknown("".join(sample.label for sample in samples))
    assert all(len(s.boxes) == len(s.label) for s in samples if s.label)
    assert sum(OTHER in sample.label for sample in samples) > 3


@needs_dejavu
def test_borrowed_letters_stand_where_the_label_has_them():
    lender, text = inspect_font(DEJAVU, frozenset("אבג")), "12 אבג"
    glyphs = replace(built_in_font(), lender=lender, borrowed="אבג").shape(text)
    expected = [*(lender.shape(c)[0] for c in "גבא"), *built_in_font().shape(" 12")]
    np.testing.assert_equal([g.mask for g in glyphs], [g.mask for g in expected])
    assert Others(PLUS).label(text) == (f"{OTHER * 3} 12", [5, 4, 3, 2, 0, 1])


@pytest.mark.parametrize(
    ("text", "label"),
    [("₹5 10⁶ l’été", "₹5 10⁶ l’été"), ("₿5 4⅕ H₂O Việt", "�5 4� H�O Vi�t"), ("हिंदी", "��")],
)
def test_each_unknown_letter_or_sign_is_labelled_as_the_rest(text, label):
    assert Others(PLUS).label(text)[0] == label
