import cv2
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from keras_str.data.pipeline.word_maps import MAPS, word_maps
from keras_str.data.sample import Box
from keras_str.reading.photos import levels
from keras_str.reading.photos.bands import Band
from keras_str.reading.photos.components import connected_components
from keras_str.reading.photos.finding import find_words
from keras_str.reading.photos.order import reading_order
from keras_str.reading.photos.parts import parts_around
from keras_str.reading.photos.shapes import outline
from tests.photos import arc, quad


def overlap(first, second):
    a, b = shapely.Polygon(first), shapely.Polygon(second)
    return (a & b).area / (a | b).area


def turned(polygon, degrees, about=(128, 128)):
    points = (polygon - about) @ (1, 1j) * np.exp(1j * np.radians(degrees))
    return np.column_stack([points.real, points.imag]) + about


def through_the_maps(polygon):
    maps = dict(zip(MAPS, word_maps([Box(polygon, "word")], 256), strict=True))
    rows, columns = np.nonzero(maps["core"] > 0.5)
    cells = 2.0 * np.column_stack([columns, rows]) + 1
    return outline(cells, maps["thickness"][rows, columns].mean())


@given(st.integers(14, 50), st.floats(1, 4), st.integers(-180, 180))
def test_a_straight_word_comes_back_from_its_core(height, aspect, degrees):
    half = np.array([height * aspect, height]) / 2
    word = turned(quad(*(128 - half), *(128 + half)), degrees)
    found = through_the_maps(word)
    assert len(found) == 4 and shapely.Polygon(found).exterior.is_ccw  # clockwise, as y runs down
    assert overlap(found, word) > 1 - 5 / height  # a map's cells are two pixels wide


@given(st.integers(60, 100), st.integers(14, 26), st.integers(80, 280), st.integers(-180, 180))
def test_an_arc_of_any_sweep_comes_back_from_its_core(radius, thickness, sweep, start):
    word = arc((128, 128), radius, thickness, start, start + sweep, 30)
    assert overlap(through_the_maps(word), word) > 0.78


def test_the_core_is_the_word_less_a_quarter_of_its_thickness():
    boxes = [Box(quad(20, 40, 120, 72), "word"), Box(quad(20, 100, 60, 120), None)]
    maps = dict(zip(MAPS, word_maps(boxes, 128), strict=True))
    core = np.zeros((64, 64))
    core[24:32, 14:56] = 1
    np.testing.assert_array_equal(maps["core"], core)
    assert maps["word"].sum() == 50 * 16 and set(maps["thickness"][core > 0]) == {32}
    assert not maps["core_weight"][50:60, 10:30].any() and maps["core_weight"][0].all()


@given(st.integers(0, 999), st.floats(0, 1))
def test_patches_are_opencvs_connected_components(seed, share):
    mask = np.random.default_rng(seed).random((17, 23)) < share
    count, labels = cv2.connectedComponents(mask.astype(np.uint8), connectivity=4)
    expected = [np.flatnonzero(labels == label).tolist() for label in range(1, count)]
    assert sorted(
        (23 * rows + columns).tolist() for rows, columns in connected_components(mask)
    ) == sorted(expected)


@given(st.integers(0, 999), st.floats(0, 0.01))
def test_parts_hold_every_wanted_cell_once_with_room_around_it(seed, share):
    mask = np.random.default_rng(seed).random((70, 90)) < share
    seen = np.zeros((280, 360), int)
    for top, bottom, left, right in parts_around(mask, 4):
        seen[top:bottom, left:right] += 1
    near = cv2.dilate(np.kron(mask, np.ones((4, 4))), np.ones((65, 65))) > 0
    assert seen.max() <= 1 and seen[near].all() and seen.any() == mask.any()


def dark_bars(pixels):
    """A detector for which a black bar is a word, if it is from 6 to 90 pixels thick."""
    dark = (pixels[0, ..., 0] < 100).astype(np.uint8)
    maps = {name: np.zeros(dark.shape, np.float32) for name in ("core", "word", "thickness")}
    for left, top, width, height, _ in cv2.connectedComponentsWithStats(dark)[2][1:]:
        thick, area = min(width, height), np.s_[top : top + height, left : left + width]
        maps["word"][area], maps["thickness"][area] = thick <= 90, thick
        inset = round(thick / 4)
        maps["core"][area][inset : height - inset, inset : width - inset] = 6 <= thick <= 90
    return {name: plane[None, ::2, ::2, None] for name, plane in maps.items()}


@pytest.mark.parametrize(
    ("size", "bars"),
    [
        ((4000, 3000), [(100, 100, 3800, 900), (2000, 1500, 2080, 1510), (900, 2000, 2900, 2040)]),
        ((300, 60), [(10, 10, 120, 40), (150, 10, 290, 40)]),
        ((200, 100), [(10, 10, 50, 15), (10, 30, 90, 35)]),
        ((1200, 800), [(100, 100, 160, 110), (140, 125, 900, 155), (1130, 788, 1200, 798)]),
        ((1, 1), []),
    ],
    ids=["giant, tiny and across tiles", "small crop", "tiny print", "across parts", "one pixel"],
)
def test_words_of_every_size_are_found_once(size, bars):
    photo = Image.new("RGB", size, "white")
    for bar in bars:
        photo.paste("black", bar)
    found = find_words(dark_bars, levels.Levels(photo))
    assert len(found) == len(bars)
    assert all(max(overlap(f.polygon, quad(*bar)) for f in found) > 0.7 for bar in bars)


def test_a_large_photo_is_seen_in_tiles_and_finely_only_where_there_is_small_text():
    photo, seen = Image.new("L", (8000, 6000), 255), []
    photo.paste(0, (4000, 3000, 4100, 3012))

    def detect(pixels):
        seen.append(pixels.size // 3)
        return dark_bars(pixels)

    assert len(find_words(detect, levels.Levels(photo))) == 1
    assert max(seen) <= levels.WHOLE**2 and sum(seen) < 8000 * 6000 / 4


def layout(rows, left=0, top=0):
    """Rows of words, 20 high and 10 wide a letter. A tab is a wide gap."""
    words = []
    for number, row in enumerate(rows):
        x, y = left, top + 30 * number
        for word in row.replace("\t", " \t ").split(" "):
            if word != "\t":
                words.append((word, quad(x, y, x + 12 * len(word) + 12, y + 20)))
            x = left + 400 if word == "\t" else x + 12 * len(word) + 20
    return words


def in_order(words, degrees=0, seed=0):
    words = [words[i] for i in np.random.default_rng(seed).permutation(len(words))]
    texts = [text for text, _ in words]
    lines = reading_order([Band(turned(polygon, degrees)) for _, polygon in words], texts)
    return [" ".join(texts[i] for i in line) for line in lines]


@given(st.sampled_from([0, 4, -7, 90, 180, 268]), st.integers(0, 99))
def test_a_receipt_is_read_by_rows_and_prose_by_columns(degrees, seed):
    receipt = ["Corner Shop", "flat white\t3.20", "two scones\t5.00", "TOTAL\t8.20"]
    assert in_order(layout(receipt), degrees, seed) == [r.replace("\t", " ") for r in receipt]
    left, right = ([f"{side} line number {n}" for n in range(4)] for side in ("left", "right"))
    title, foot = (
        "a title that runs right across both of the columns",
        "and a footer that does the same as the title",
    )
    page = layout([title]) + layout(left, 0, 50) + layout(right, 340, 50) + layout([foot], 0, 200)
    assert in_order(page, degrees, seed) == [title, *left, *right, foot]


def test_words_along_an_arc_are_one_line():
    spans = {"ROYAL": (-80, -32), "OAK": (-25, 10), "TAVERN": (17, 80)}
    words = [(text, arc((200, 200), 150, 30, *span, 4)) for text, span in spans.items()]
    assert in_order(words + layout(["est 1850"], 150, 190)) == ["ROYAL OAK TAVERN", "est 1850"]


def test_right_to_left_words_and_columns_come_in_typed_order():
    assert in_order(layout(["12 Tel Aviv רחוב שלום"])) == ["שלום רחוב 12 Tel Aviv"]
    columns = layout(["גג בב אא"] * 3) + layout(["וו הה דד"] * 3, 300)
    assert in_order(columns) == ["דד הה וו"] * 3 + ["אא בב גג"] * 3


def test_a_band_unrolls_from_the_level_that_has_its_detail():
    ramp = np.tile(np.arange(256, dtype=np.uint8).repeat(8), (1024, 1))
    band, pyramid = Band(quad(400, 100, 1600, 500)), levels.Levels(Image.fromarray(ramp))
    forward, backward = (np.asarray(b.crop(pyramid))[..., 0] for b in (band, band.turned(2)))
    assert 40 <= len(forward) < 100
    expected = np.linspace(400 - 60, 1600 + 60, forward.shape[1]) / 8
    np.testing.assert_allclose(forward[0], expected, atol=2)
    np.testing.assert_allclose(backward[0], expected[::-1], atol=2)
