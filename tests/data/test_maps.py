"""The maps that a detector is taught."""

from dataclasses import replace

import numpy as np
import pytest

from keras_str.data.pipeline.line_maps import LINE_MAPS, level_as_upright
from keras_str.data.pipeline.photo_squares import with_twins
from keras_str.data.pipeline.word_maps import MAPS, word_maps
from keras_str.data.sample import Box
from tests.photos import quad, turned
from tests.reading.photos.targets import ROW, words


def drawn(boxes):
    return dict(zip(MAPS + LINE_MAPS, word_maps(boxes, 256, lines=True), strict=True))


def test_the_core_is_the_word_less_a_quarter_of_its_thickness():
    boxes = [Box(quad(20, 40, 120, 72), "word"), Box(quad(20, 100, 60, 120), None)]
    maps = dict(zip(MAPS, word_maps(boxes, 128), strict=True))
    core = np.zeros((64, 64))
    core[24:32, 14:56] = 1
    np.testing.assert_array_equal(maps["core"], core)
    assert maps["word"].sum() == 50 * 16 and set(maps["thickness"][core > 0]) == {32}
    assert not maps["core_weight"][50:60, 10:30].any() and maps["core_weight"][0].all()


@pytest.mark.parametrize("order", [1, -1], ids=["left to right", "right to left"])
def test_a_lines_core_spans_its_spaces_and_a_narrow_sign_is_as_thick_as_its_line(order):
    maps, expected = drawn(words(ROW[::order])), np.zeros((128, 128))
    expected[53:59, 13:97] = 1
    np.testing.assert_array_equal(maps["line"], expected)
    assert maps["thickness"][56, 53] == 24 and maps["core"][53:59, 52:54].all()
    assert maps["line_weight"].all()


def test_neighbours_in_other_lines_are_taught_apart_and_in_unknown_lines_not_at_all():
    apart = drawn([replace(box, line=n) for n, box in enumerate(words(ROW))])
    assert not apart["line"][56, 43:51].any() and apart["line_weight"].all()
    unknown = drawn(words(ROW, None))
    assert not unknown["line_weight"][56, 43:51].any()
    assert unknown["line_weight"][56, 20] and unknown["line_weight"][:48].all()


@pytest.mark.parametrize(
    ("points", "text", "is_known"),
    [
        (quad(20, 100, 90, 124), "level", True),
        (np.array([(20.0, 100), (28, 124)]), "1", True),
        (quad(20, 20, 44, 120), "sideways", False),
        (quad(20, 100, 90, 124)[::-1], "anticlockwise", False),
        (quad(20, 100, 90, 124), None, False),
    ],
)
def test_a_plain_box_teaches_a_direction_only_if_it_lies_level(points, text, is_known):
    maps = drawn([level_as_upright(Box(points, text))])
    assert maps["direction_weight"].any() == is_known
    np.testing.assert_array_equal(maps["direction_x"], maps["direction_weight"])


def test_a_twin_has_the_maps_of_the_fullest_square_drawn_upside_down():
    squares = np.random.default_rng(0).integers(0, 256, (8, 256, 256, 3), np.uint8)
    maps = np.array([word_maps(words(ROW[:count]), 256, lines=True) for count in (1, 3, 0, 2) * 2])
    pixels, twins = with_twins(squares, maps)
    np.testing.assert_array_equal(pixels, [*squares[:7], np.rot90(squares[1], 2)])
    expected = drawn(words(turned(polygon, 180) for polygon in ROW))
    for name, plane in zip(expected, twins[7], strict=True):
        inside = expected["core"] > 0 if name.startswith("direction") else ...
        np.testing.assert_allclose(plane[inside], expected[name][inside], atol=1e-4)
