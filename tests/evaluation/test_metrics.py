import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from keras_str import Reading
from keras_str.data.datasets import Dataset
from keras_str.evaluation.comparison import compare, mcnemar
from keras_str.evaluation.metrics import Outcome, calibration_error, summarise, wilson_interval
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.evaluation.report import confusions


def outcome(label, text, error=None):
    return Outcome("set", "name", label, Reading(text, 0.5, error=error), label, text, 0.002)


@pytest.mark.parametrize(
    ("protocol", "expected"),
    [("36", "cafeno5"), ("62", "CafeNo5"), ("94", "CafeNo.5!"), ("exact", "Café No.5!")],
)
def test_protocols(protocol, expected):
    assert PROTOCOLS[protocol].normalise("Café No.5!") == expected


def test_a_word_in_another_script_is_not_matched_by_reading_nothing():
    assert PROTOCOLS["36"].normalise("Москва 1") == "москва1"


def test_the_papers_filters_on_ic13(shared):
    labels = [sample.label for sample in Dataset(shared / "data/test/ic13")]
    assert [sum(map(PROTOCOLS[name].includes, labels)) for name in ("36", "alnum", "alnum3")] == [
        1095,
        1015,
        857,
    ]


def test_summary_of_a_worked_example():
    outcomes = [
        outcome("exit", "exit"),
        outcome("hotel", "hote1"),
        outcome("ab", "abcd"),
        outcome("", "", "missing"),
    ]
    summary = summarise(outcomes)
    assert (
        summary["samples"],
        summary["accuracy"],
        summary["edit_distance"],
        summary["unreadable"],
    ) == (4, 25, 4, 1)
    assert summary["character_error_rate"] == pytest.approx(100 * 4 / 11)
    assert summary["one_minus_ned"] == pytest.approx(100 * (1 + 0.8 + 0.5 + 0) / 4)
    assert summary["ms_per_word"] == pytest.approx(2)
    assert confusions(outcomes) == {("l", "1"): 1, ("", "c"): 1, ("", "d"): 1}


@given(st.integers(0, 3000), st.integers(1, 3000))
def test_the_interval_and_the_paired_test_agree_with_scipy(first, second):
    test = binomtest(first, first + second)
    np.testing.assert_allclose(
        wilson_interval(first, first + second), test.proportion_ci(method="wilson"), atol=1e-6
    )
    assert mcnemar(first, second) == pytest.approx(test.pvalue, rel=1e-6, abs=1e-200)


def test_calibration_error():
    assert calibration_error([0.9, 0.9, 0.2, 1.0], [True, False, False, True]) == pytest.approx(
        (0.8 + 0.2) / 4
    )


def test_comparison_lists_what_is_fixed_and_broken():
    result = compare(
        [outcome("a", "x"), outcome("b", "b"), outcome("c", "c")],
        [outcome("a", "a"), outcome("b", "y"), outcome("c", "c")],
    )
    assert [[word["label"] for word in result[kind]] for kind in ("fixed", "broken")] == [
        ["a"],
        ["b"],
    ]


def test_protocol_68_counts_every_sign_but_neither_case_nor_spaces():
    labels = ["TOTAL : 9.60", "£85.28", "9.60", "a-b"]
    texts = ["Total: 9.60", "85.28", "9,60", "A - B"]
    assert PROTOCOLS["68"].matches(labels, texts) == [True, False, False, True]
