import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keras_str.data.sample import Box
from keras_str.evaluation.matching import match, rates, tally
from keras_str.evaluation.protocols import PROTOCOLS
from tests.photos import quad, write_posters


def counts(labels, detections):
    boxes = ([Box(quad(*box), text) for box, text in side] for side in (labels, detections))
    return tally(match(*boxes), PROTOCOLS["36"]).tolist()


WORD = (0, 0, 100, 10)
# Each result is (right, found, labelled) for detection, end to end, and words in any box.
CASES = {
    "case and signs aside": ([(WORD, "Exit")], [(WORD, "EXIT.")], [[1, 1, 1]] * 3),
    "exactly half is too little": (
        [(WORD, "a")],
        [((0, 0, 50, 10), "a")],
        [[0, 1, 1], [0, 1, 1], [1, 1, 1]],
    ),
    "just over half": ([(WORD, "a")], [((0, 0, 51, 10), "b")], [[1, 1, 1], [0, 1, 1], [0, 1, 1]]),
    "a second find is false": ([(WORD, "a")], [(WORD, "a")] * 2, [[1, 2, 1]] * 3),
    "a find within ### is ignored": ([(WORD, None)], [((0, 0, 10, 10), "a")], [[0, 0, 0]] * 3),
    "but not one half outside": ([(WORD, None)], [((90, 0, 110, 10), "a")], [[0, 1, 0]] * 3),
    "a line's box has its words": (
        [((0, 0, 45, 10), "a"), ((55, 0, 100, 10), "b")],
        [(WORD, "a b")],
        [[0, 1, 2], [0, 1, 2], [2, 2, 2]],
    ),
    "nothing found": ([(WORD, "a")], [], [[0, 0, 1]] * 3),
}


@pytest.mark.parametrize("case", CASES)
def test_cases_worked_by_hand(case):
    labels, detections, expected = CASES[case]
    assert counts(labels, detections) == expected


def test_rates():
    detection = rates(np.array([[3, 4, 6]] * 3))["detection"]
    assert [detection[key] for key in ("precision", "recall", "f")] == [75, 50, 60]


corner, side = st.integers(0, 6), st.integers(3, 8)
boxes = st.builds(lambda x, y, w, h: (x, y, x + w, y + h), corner, corner, side, side)


@given(st.lists(st.tuples(boxes, st.booleans()), max_size=6), st.lists(boxes, max_size=6))
def test_the_icdar_rule_by_counting_pixels(labels, detections):
    def pixels(box):
        return {(x, y) for x in range(box[0], box[2]) for y in range(box[1], box[3])}

    ignored = [pixels(box) for box, legible in labels if not legible]
    free = [f for f in map(pixels, detections) if all(2 * len(f & i) <= len(f) for i in ignored)]
    found, words = len(free), [pixels(box) for box, legible in labels if legible]
    for word in words:
        if hits := [f for f in free if 2 * len(f & word) > len(f | word)]:
            free.remove(hits[0])
    ours = counts(
        [(b, "a" if legible else None) for b, legible in labels], [(b, "a") for b in detections]
    )
    assert ours[0] == [found - len(free), found, len(words)]


def test_the_report_and_the_csv_name_each_fault_as_text(cli, tmp_path):
    folder = write_posters(tmp_path / "photos", 2)
    lines = (folder / "gt_p0.txt").read_text().splitlines()
    changed = [lines[0].replace("bus", "<b>=car"), lines[1], "140,70,158,90,ghost"]
    (folder / "gt_p0.txt").write_text("\n".join(changed))
    (folder / "p1.png").write_bytes(b"broken")
    outputs = ("--report", tmp_path / "r.html", "--csv", tmp_path / "r.csv")
    result = cli("evaluate", "--photo", folder, "--json", *outputs)
    pooled = json.loads(result.out)["pooled"]
    assert [pooled["end_to_end"][key] for key in ("right", "found", "labelled")] == [1, 3, 6]
    assert result.status == 1 and "p1.png" in result.err
    page = (tmp_path / "r.html").read_text()
    assert "&lt;b&gt;=car" in page and "<b>" not in page and page.count("data:image/jpeg") == 1
    table = (tmp_path / "r.csv").read_text("utf-8-sig")
    for row in ('"misread","<b>=car","bus"', '"missed","ghost",""', '"false find","","EXIT"'):
        assert row in table
