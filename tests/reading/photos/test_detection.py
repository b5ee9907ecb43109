"""From maps to polygons, with stand-ins for the network."""

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from keras_str.config.detector import LineConfig
from keras_str.images.decoding import open_image
from keras_str.reading.photos.components import connected_components
from keras_str.reading.photos.detection import detect_lines
from keras_str.reading.photos.pyramid import ImagePyramid
from keras_str.synth.fonts import built_in_font
from keras_str.synth.scenes.renderer import KINDS, SceneRenderer
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from tests.photos import arc, overlap, quad, turned
from tests.reading.photos.targets import ROW, TargetPyramid, detected, is_the_word, words


@given(st.integers(0, 999), st.floats(0, 1))
def test_components_are_opencvs(seed, share):
    mask = np.random.default_rng(seed).random((17, 23)) < share
    count, labels = cv2.connectedComponents(mask.astype(np.uint8), connectivity=4)
    numbers = np.pad(np.arange(1, mask.size + 1).reshape(mask.shape), ((1, 0), (1, 0)))
    lists = (np.append(0, cells) for cells in (mask, numbers[1:, :-1], numbers[:-1, 1:]))
    found = connected_components(*lists)
    pairs = set(zip(found.owner.tolist(), [0, *labels.flat], strict=True))
    assert found.number == count == len(pairs)


@settings(max_examples=25)
@given(st.integers(14, 50), st.floats(1, 4), st.integers(-180, 180))
def test_a_straight_word_comes_back_from_its_core(height, aspect, degrees):
    half = np.array([height * aspect, height]) / 2
    word = turned(quad(*(128 - half), *(128 + half)), degrees)
    _, (found,), (is_plain,) = detected(TargetPyramid(words([word])))
    assert is_plain and is_the_word(found, word, 1 - 7 / height)  # cells are 2 or 4 pixels wide


@settings(max_examples=25)
@given(st.integers(60, 100), st.integers(14, 26), st.integers(80, 280), st.integers(-180, 180))
def test_an_arc_of_any_sweep_comes_back_from_its_core(radius, thickness, sweep, start):
    word = arc((128, 128), radius, thickness, start, start + sweep, 30)
    _, (found,), _ = detected(TargetPyramid(words([word])))
    assert overlap(found, word) > 0.78


@settings(max_examples=12)
@given(st.integers(0, 359))
def test_a_line_at_any_angle_comes_back_whole_with_its_words_in_order(degrees):
    polygons = [turned(polygon, degrees) for polygon in ROW]
    (line,), found, _ = detected(TargetPyramid(words(polygons)))
    assert is_the_word(line, turned(quad(20, 100, 200, 124), degrees), 0.8)
    assert all(is_the_word(*pair, 0.6) for pair in zip(found, polygons, strict=True))


@settings(max_examples=12)
@given(st.integers(0, 359), st.integers(40, 100), st.booleans())
def test_words_on_a_ring_come_back_curved_and_in_order(start, sweep, is_clockwise):
    starts = start + (sweep + 10) * np.arange(3)
    polygons = [arc((128, 128), 90, 22, at, at + sweep) for at in starts]
    if not is_clockwise:
        polygons = [np.roll(polygon, 12, axis=0) for polygon in polygons[::-1]]
    _, found, (is_plain,) = detected(TargetPyramid(words(polygons)))
    assert not is_plain
    assert all(is_the_word(*pair, 0.7) for pair in zip(found, polygons, strict=True))


def test_without_turns_an_upside_down_line_runs_from_the_left():
    pyramid = TargetPyramid(words([turned(polygon, 180) for polygon in ROW]))
    lines, found, _ = detected(pyramid, turns=False)
    assert [polygon[1, 0] > polygon[0, 0] for polygon in (*lines, *found)] == [True] * 4


@pytest.mark.parametrize("size", [(1, 1), (70, 50)])
def test_maps_of_noise_give_finite_polygons(size):
    def detect(tile):
        rng, shape = np.random.default_rng(0), (1, tile.shape[1] // 2, tile.shape[2] // 2)
        maps = {name: rng.random((*shape, 1), "f") for name in ("core", "word", "line", "stacked")}
        return maps | {"thickness": 40 * maps["word"], "direction": rng.normal(size=(*shape, 2))}

    pyramid = ImagePyramid(Image.new("L", size))
    lines, found = detect_lines(detect, pyramid, LineConfig(threshold=0.6), -1)
    assert np.isfinite([*lines.band, *found.band]).all() and (len(lines.band) > 1 or size == (1, 1))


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
    _, found, _ = detected(ImagePyramid(photo), dark_bars)
    assert len(found) == len(bars)
    assert all(max(overlap(polygon, quad(*bar)) for polygon in found) > 0.7 for bar in bars)


def test_a_large_photo_is_seen_in_tiles_and_finely_only_where_there_is_small_text():
    photo, seen = Image.new("L", (8000, 6000), 255), []
    photo.paste(0, (4000, 3000, 4100, 3012))

    def detect(pixels):
        seen.append(pixels.size // 3)
        return dark_bars(pixels)

    assert len(detected(ImagePyramid(photo), detect)[1]) == 1
    assert max(seen) <= 1000**2 and sum(seen) < 8000 * 6000 / 4


@pytest.mark.parametrize("left", range(380, 460, 16))
def test_a_word_that_a_finer_tile_cuts_is_taken_whole_from_the_coarser_level(left):
    polygons = [quad(left, 300, left + 160, 337), quad(520, 344, 568, 360)]
    pyramid = TargetPyramid([*words(polygons[:1]), *words(polygons[1:], 1)], (900, 600))
    _, found, _ = detected(pyramid)
    assert len(found) == 2 and max(overlap(polygon, polygons[0]) for polygon in found) > 0.8


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "textless"])
def test_the_words_of_fresh_scenes_come_back_each_in_its_direction(kind):
    scenes = SceneRenderer(Renderer([built_in_font()], TextSource(charset="ascii")))
    right = true = total = 0
    for scene in (scenes.render(index, kind) for index in range(3)):
        _, found, _ = detected(TargetPyramid(scene.boxes, image=open_image(scene.image)))
        for box in scene.boxes:
            nearest = np.linalg.norm(found.mean(axis=1) - box.points.mean(axis=0), axis=1).argmin()
            right += is_the_word(found[nearest], box.points, 0.5)
        true, total = true + len(scene.boxes), total + len(found)
    assert right >= 0.98 * max(true, total)
