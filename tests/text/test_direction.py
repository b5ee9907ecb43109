import numpy as np
import pytest
import tensorflow as tf
from bidi import get_display
from hypothesis import given, settings
from hypothesis import strategies as st

from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.text.charset import Charset
from keras_str.text.direction import arrangement, reordered
from keras_str.text.direction_graph import reorder_rows

CHARSET = Charset("אבَبab12٣ ,.-%$()«!")
mixed = st.text(CHARSET.characters, max_size=12)
in_graph = tf.function(
    lambda rows: reorder_rows(rows, CHARSET),
    input_signature=[tf.TensorSpec((None, None), tf.int32)],
)


@settings(max_examples=600)
@given(mixed)
def test_any_text_goes_to_visual_order_and_back_by_one_rule_everywhere(text):
    seen = reordered(text, CHARSET.classes)
    assert reordered(seen, CHARSET.classes) == text
    rows, order = in_graph([[0, *(CHARSET.classes[char] for char in text), 0]])
    assert CHARSET.decode(rows[0].numpy()) == seen
    assert (order[0, : len(text)].numpy() - 1).tolist() == arrangement(text)[0]


NUMBERS = ["12", "3.50", "1,200", "12:30", "5/6/2020", "50%", "$9", "03-555", "٢٠٢٤"]


@settings(max_examples=200)
@given(st.sampled_from(["שלום", "مرحبا"]), st.data())
def test_words_numbers_and_punctuation_stand_where_unicode_puts_them(word, data):
    numbers = NUMBERS[: 8 + (word == "مرحبا")]
    parts = [word, f"{word},", f"{word}!", f"{word} USB 3 {word}", *numbers]
    text = " ".join([word, *data.draw(st.lists(st.sampled_from(parts), max_size=5))])
    assert reordered(text) == get_display(text)


def test_brackets_turn_round_and_an_english_line_keeps_its_order():
    assert reordered("אב (גד)") == "(דג) בא"
    assert reordered("The word אבג means a lot") == "The word גבא means a lot"
    assert np.array_equal(in_graph(tf.zeros((2, 3), tf.int32))[0], np.zeros((2, 3)))


@pytest.mark.parametrize("protocol", ["36", "62", "68", "94"])
def test_marks_that_are_letters_count_and_accents_do_not(protocol):
    differing = [
        ("काम", "कम"),
        ("हिंदी", "हिदी"),
        ("ไม้", "ไม่"),
        ("мой", "мои"),
        ("سأل", "سال"),
        ("が", "か"),
    ]
    alike = [("café", "cafe"), ("שָׁלוֹם", "שלום"), ("\u095b", "\u091c\u093c"), ("\u1112\u1161", "하")]
    matches = PROTOCOLS[protocol].matches(*zip(*differing, *alike, strict=True))
    assert matches == [False] * len(differing) + [True] * len(alike)
