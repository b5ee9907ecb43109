import pytest
from hypothesis import given
from hypothesis import strategies as st

from keras_str.config import ModelConfig
from keras_str.data.pipeline.targets import Handling, make_targets
from keras_str.data.sample import Sample
from keras_str.errors import ConfigError
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.model.labels import LabelRule
from keras_str.text.charset import OTHER, Charset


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


def test_latin_plus_keeps_the_classes_of_latin():
    latin, plus = Charset("latin"), Charset("latin-plus")
    assert plus.characters.startswith(latin.characters) and OTHER not in latin.classes


def test_only_a_label_that_has_the_class_for_the_rest_trains_it():
    """Else Russian labels would quietly teach a model to write U+FFFD."""
    config = ModelConfig.parse({"charset": "latin-plus"}, "test")
    assert LabelRule(config, 25).problem("да") == "outside the charset"
    assert LabelRule(config, 25).problem("5�") is None
    targets = make_targets([Sample("n", b"", "5�")], [Handling(punctuated=False)], config, 4)
    assert Charset("latin-plus").decode(targets["label"][0]) == "5�"


@pytest.mark.parametrize(
    ("label", "accented", "written"), [("l'a", False, "'"), ("l'a", True, "’"), ("l’a", False, "’")]
)
def test_labels_without_accents_may_type_plain_quotes(label, accented, written):
    config, charset = ModelConfig.parse({"charset": "latin-plus"}, "test"), Charset("latin-plus")
    targets = make_targets([Sample("n", b"", label)], [Handling(accented=accented)], config, 4)
    assert charset.decode([targets["stands_for"][0, charset.classes["’"]]]) == written


@pytest.mark.parametrize(
    ("label", "text", "protocols"),
    [
        ("l'a - b", "l’a – b", "36 62 68 94"),
        ("Cola", "Cola™", "36 62 94"),
        ("10⁶", "106", "36 62 94"),
        ("₿5", "�5", "36 62 94"),
        ("да", "��", ""),
        ("4⅓", "4½", ""),
    ],
)
def test_the_protocols_under_which_new_signs_match(label, text, protocols):
    names = ("36", "62", "68", "94", "exact")
    assert [n for n in names if PROTOCOLS[n].matches([label], [text])[0]] == protocols.split()
