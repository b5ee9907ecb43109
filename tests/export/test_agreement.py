import numpy as np
import pytest

from keras_str.errors import ExportError
from keras_str.export.checks.agreement import check_agreement, check_readings
from keras_str.reading.result import Reading


def outputs(classes, confidence=0.9, sharpness=9.0):
    """Eight CTC readings of 25 columns, each with one character."""
    tokens = np.zeros((8, 25), int)
    tokens[:, 3] = classes
    return {
        "tokens": tokens,
        "logits": sharpness * np.eye(4)[tokens],
        "scores": np.full((8, 25), 0.9),
        "confidence": np.full(8, confidence),
        "positions": np.full((8, 25, 2), 0.5),
    }


def test_quantising_may_change_a_word_but_not_all_of_them():
    check_agreement(outputs(1), outputs([2, *[1] * 7]), quantised=True, sequential=False)
    with pytest.raises(ExportError, match="reads 8 of 8 test words differently"):
        check_agreement(outputs(1), outputs(2), quantised=True, sequential=False)


def test_quantising_may_not_move_much_probability():
    moved = 3 / (3 + np.e**3) - 3 / (3 + np.e**9)
    with pytest.raises(ExportError, match=f"by {moved:.2%} of the probability"):
        check_agreement(outputs(1), outputs(1, sharpness=3.0), quantised=True, sequential=False)


@pytest.mark.parametrize("name", ["confidence", "scores", "positions"])
def test_every_output_is_compared(name):
    exported = outputs(1)
    exported[name] = exported[name] - 0.02
    check_agreement(outputs(1), exported, quantised=True, sequential=False)
    with pytest.raises(ExportError, match=f"by 2.00% in its {name}"):
        check_agreement(outputs(1), exported, quantised=False, sequential=False)


def test_whole_crops_may_differ_in_near_ties_but_not_in_confident_texts():
    ours = [Reading("a", 0.9)] * 20 + [Reading("b", 0.4)] * 5
    check_readings(ours, [Reading("x", 0.9), *ours[1:20], *[Reading("c", 0.4)] * 5])
    with pytest.raises(ExportError, match="misreads 2 of 25 crops: 'a' as 'x'"):
        check_readings(ours, [Reading("x", 0.9)] * 2 + ours[2:])
    check_readings(ours, ours[:23] + [Reading("b", 0.7)] * 2)
    with pytest.raises(ExportError, match=r"by 3\.00% in its confidence for whole crops"):
        check_readings(ours, ours[:20] + [Reading("b", 0.6)] * 5)
