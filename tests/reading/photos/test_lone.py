"""Words of one character, and the small words around them."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from keras_str.reading.photos.bands import Band
from keras_str.reading.photos.finding import Found
from keras_str.reading.photos.lone import in_their_lines
from keras_str.reading.photos.phrases import phrases
from tests.photos import poster, quad

ROWS = ["You have 5 new messages", "Save a copy", "Take vitamin C daily", "4 Apples 1.95"]
WORD = Found(quad(100, 40, 200, 60), 20.0, 0.9)


@pytest.mark.parametrize("size", [14, 16, 20, 24, 32])
def test_each_is_read_once_and_in_its_place(reader, size):
    rows = [(text, size, size * (1 + 1.7 * n), size) for n, text in enumerate(ROWS)]
    assert reader.read_photo(poster((20 * size, 9 * size), rows)[0]).text.split("\n") == ROWS


@given(st.floats(-1.2, 1.2))
def test_one_that_runs_across_its_line_is_turned_and_keeps_its_place(angle):
    turn = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
    letter = quad(208, 40, 220, 60)
    word, across = Found(WORD.polygon @ turn, 20.0, 0.9), np.roll(letter, -1, axis=0) @ turn
    kept, turned = in_their_lines([word, Found(across, 12.0, 0.7)])
    assert kept is word and turned.polygon == pytest.approx(letter @ turn)


@pytest.mark.parametrize(
    ("box", "stays"),
    [((80, 42, 94, 58), True), ((20, 42, 34, 58), False), ((140, 70, 154, 86), False)],
    ids=["beside", "far along", "below"],
)
def test_a_faint_one_counts_only_beside_a_word(box, stays):
    faint = Found(quad(*box), 12.0, 0.55, is_faint=True)
    assert len(list(in_their_lines([WORD, faint]))) == 1 + stays
    assert not list(in_their_lines([faint]))


@pytest.mark.parametrize(("height", "joined"), [(11, True), (44, False)])
def test_only_a_small_words_slope_is_doubted(height, joined):
    level = Band.box(0, 4 * height, height, 1)
    sloping = Band.box(3.8 * height, 3 * height, height, np.exp(0.3j))
    found = list(phrases([level, sloping]))
    assert len(found) == joined
    for _, whole in found:
        assert shapely.Polygon(whole.polygon).covers(shapely.Point(5 * height, 0))
