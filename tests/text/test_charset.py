import pytest
from hypothesis import given
from hypothesis import strategies as st

from keras_str.errors import ConfigError
from keras_str.text.charset import Charset


@pytest.mark.parametrize("text", ["1111", "40799932", "AB 12_3", ""])
def test_text_survives_encoding(text):
    charset = Charset("ascii")
    assert charset.decode(charset.encode(text)) == text


@given(st.text("añ€Жж漢😀 ", max_size=12))
def test_any_unicode_charset(text):
    charset = Charset("añ€Жж漢😀 ")
    assert charset.decode([0, *charset.encode(text), 0]) == text


def test_classes_start_at_one():
    assert Charset("xyZ").encode("Zx") == [3, 1]


def test_one_case_reads_without_case_and_two_cases_do_not():
    assert Charset("ab1").encode("AB") == [1, 2]
    assert Charset("aB").unknown("AbaB") == "Ab"


def test_decomposed_accents_are_composed():
    assert Charset("é").encode("e\u0301") == [1]


@pytest.mark.parametrize(("characters", "message"), [("", "empty"), ("abca", "repeats 'a'")])
def test_bad_charsets(characters, message):
    with pytest.raises(ConfigError, match=message):
        Charset(characters)


def test_additions_keep_a_one_case_charset_folding():
    assert Charset("ab").additions("AÖö€") == "ö€"
    assert Charset("aB").additions("AÖö") == "AÖö"
