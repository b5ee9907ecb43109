from itertools import pairwise

import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageFont
from rapidfuzz.distance import Levenshtein

from keras_str import Reader
from keras_str.config import ModelConfig
from keras_str.images.graph import text_band as text_band_graph
from keras_str.images.text_band import cut_band, find_band
from keras_str.reading.looks import choose_views
from keras_str.reading.runtimes.base import Runtime
from keras_str.text.charset import Charset
from tests.helpers import draw

SENTENCE = "The quick brown fox jumps over the lazy dogs near the harbour"


class Scripted(Runtime):
    """Answers with the given confidences in turn."""

    config = ModelConfig.parse(
        {"line": {}, "charset": Charset("latin").characters + "हिंदी"}, "test"
    )
    signatures = frozenset({"pixels", "line"})

    def __init__(self, confidences, text_height, text="A100"):
        self.confidences, self.text_height, self.calls = iter(confidences), text_height, []
        self.tokens = np.array([[*Charset(self.config.charset).encode(text), 0]])

    def call(self, signature, **inputs):
        self.calls.append(signature)
        frames = inputs[signature].shape[2] // 4
        extent = np.tile([0.1, 0.1 + self.text_height], (1, frames, 1))
        confidence = np.array([next(self.confidences)])
        return {"confidence": confidence, "extent": extent, "tokens": self.tokens}


@pytest.fixture(scope="module")
def lines():
    return Reader()


@pytest.mark.parametrize(
    ("aspect", "text_height", "confidences", "calls"),
    [
        (3, 0.3, [0.95], "pixels"),
        (3, 0.8, [0.5, 0.4], "pixels line"),
        (3, 0.3, [0.5, 0.4, 0.7], "pixels line line"),
        (0.5, 0.8, [0.1, 0.2], "pixels line"),
        (8, 0.3, [0.95], "pixels"),
        (9, 0.3, [0.95], "line"),
        (9, 0.3, [0.5, 0.95], "line line"),
        (20, 0.8, [0.1], "line"),
    ],
)
def test_the_shape_picks_a_look_and_doubt_brings_more(aspect, text_height, confidences, calls):
    runtime = Scripted(confidences, text_height)
    (views,) = choose_views(runtime, [Image.new("L", (int(40 * aspect), 40))])
    assert runtime.calls == calls.split() and views[0].confidence == max(confidences)


@pytest.mark.parametrize(
    ("aspect", "text", "confidences", "calls"),
    [
        (3, "Word", [0.3], "pixels"),
        (3, "Word", [0.1, 0.7], "pixels line"),
        (3, "Word.", [0.5, 0.7], "pixels line"),
        (3, "", [0.5, 0.7], "pixels line"),
        (3, "runtogether", [0.5, 0.7], "pixels line"),
        (3, "Wörd", [0.5], "pixels"),
        (3, "हिंदी", [0.5], "pixels"),
    ],
)
def test_a_short_word_of_any_script_needs_no_second_look(aspect, text, confidences, calls):
    runtime = Scripted(confidences, 0.8, text)
    choose_views(runtime, [Image.new("L", (40 * aspect, 40))])
    assert runtime.calls == calls.split()


@pytest.mark.parametrize(
    ("aspect", "text", "confidences", "calls"),
    [
        (6, "word", [0.5], "pixels"),
        (7, "ann@example.org", [0.2, 0.9], "pixels line"),
        (6, "1100", [0.95], "pixels"),
        (6, "A100", [0.5, 0.7], "pixels line"),
        (6, "a word", [0.5, 0.4], "pixels line"),
        (9, "1100", [0.2], "line"),
    ],
)
def test_a_detection_gets_a_second_look_only_for_more_than_letters(
    aspect, text, confidences, calls
):
    runtime = Scripted(confidences, 0.3, text)
    (views,) = choose_views(runtime, [Image.new("L", (40 * aspect, 40))], detected=True)
    assert runtime.calls == calls.split() and views[0].confidence == max(confidences)


@given(st.floats(0.3, 0.5), st.floats(-0.2, 0.2), st.integers(3, 20), st.integers(30, 50))
def test_a_band_levels_the_text_alike_in_numpy_and_in_a_graph(middle, slope, first, last):
    y, x = np.meshgrid(*((np.arange(n) + 0.5) / n for n in (203, 613)), indexing="ij")
    ink = (np.abs(y - middle - slope * x) < 0.05) & (x > first / 60) & (x < last / 60)
    pixels = np.uint8(ink[..., None] * [255, 100, 50])
    extent = (middle + slope * (np.arange(60) + 0.5) / 60)[:, None] + [-0.05, 0.05]
    extent[:first] = extent[last:] = 0
    cut = np.asarray(cut_band(Image.fromarray(pixels), band := find_band(extent)))
    rows, columns = np.nonzero(cut[..., 0] > 127)
    assert cut[..., 0].sum() / 255 == pytest.approx(ink.sum(), rel=0.01) and np.ptp(rows) <= 21
    assert abs(rows.mean() + 0.5 - len(cut) / 2) < 1 and len(cut) <= 33
    back = band.outward((columns.mean() + 0.5) / cut.shape[1], 0.5)
    assert back == pytest.approx((x[ink].mean(), y[ink].mean()), abs=0.005)
    in_graph = text_band_graph.cut_band(
        tf.constant(pixels), band._make(map(np.float32, band))
    ).numpy()
    assert np.abs(in_graph.astype(int) - cut).max() <= 1
    theirs, worthwhile = text_band_graph.find_band(tf.constant(extent, tf.float32))
    assert worthwhile and list(map(float, theirs)) == pytest.approx(band, abs=1e-4)


@pytest.mark.parametrize("extent", [np.zeros((8, 2)), np.tile([0.1, 0.9], (8, 1))])
def test_no_band_is_cut_around_nothing_or_around_full_text(extent):
    assert (
        find_band(extent) is None
        and not text_band_graph.find_band(tf.constant(extent, tf.float32))[1]
    )


def test_a_line_of_over_200_characters_is_read_in_one_look(lines):
    text = " ".join([SENTENCE] * 4)
    reading = lines.read(draw(text))
    assert Levenshtein.distance(reading.text.replace(" ", ""), text.replace(" ", "")) <= 6


def test_a_lines_characters_are_placed_in_the_image(lines):
    text, font = "WAREHOUSEMANAGEMENT", ImageFont.load_default(40)
    edges = [10 + font.getlength(text[:count]) for count in range(len(text) + 1)]
    reading = lines.read(draw(text, size=40))
    assert reading.text == text
    for character, (left, right) in zip(reading.characters, pairwise(edges), strict=True):
        assert left - 4 < character.x < right + 4


def test_every_search_works_on_a_line(lines):
    image = draw("3141592653589793238462643383279O")
    digits = "31415926535897932384626433832790"
    assert lines.read(image, allow="0123456789").text == digits
    assert lines.read(image, pattern=r"\d{32}").text == digits
    assert lines.read(image, lexicon=[digits, digits[::-1], "pi"]).text == digits
    assert len(lines.read(image, beam=4).alternatives) == 3


def test_a_pattern_that_is_too_long_for_the_word_look_takes_the_line_look(lines):
    assert len(lines.read(draw("12345678").resize((160, 40)), pattern=r"\d{26}").text) == 26
