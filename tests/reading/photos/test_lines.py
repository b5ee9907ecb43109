"""The detector of lines, with the maps that it is taught in place of a network."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from benchmarks.line_targets import TargetLevels, read_targets, scores, text_of
from keras_str import Reader, Reading
from keras_str.config.detector import LineConfig
from keras_str.data.pipeline.line_maps import LINE_MAPS, level_as_upright
from keras_str.data.pipeline.word_maps import MAPS, word_maps
from keras_str.data.sample import Box, Photo
from keras_str.reading.photos.levels import Levels
from keras_str.reading.photos.lines.detection import detect_lines
from keras_str.reading.photos.lines.reading import read_lines
from keras_str.synth.fonts import built_in_font
from keras_str.synth.scenes.renderer import KINDS, SceneRenderer
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from tests.photos import arc, poster, quad

SCENES = SceneRenderer(Renderer([built_in_font()], TextSource(charset="ascii")))
WITH_TEXT = [kind for kind in KINDS if kind != "textless"]
ROW = [quad(20, 100, 90, 124), quad(102, 100, 110, 124), quad(122, 100, 200, 124)]


def words(polygons, line=0):
    return [Box(polygon, "word", is_ordered=True, line=line) for polygon in polygons]


def targets(boxes, size=(256, 256)):
    return TargetLevels(Photo("", np.zeros(size[::-1], np.uint8), tuple(boxes)))


def detected(levels, **options):
    return detect_lines(levels.detect, levels, LineConfig(), 0.63, **options)


def is_the_word(band, polygon, overlap):
    ours, true = (shapely.make_valid(shapely.Polygon(p)) for p in (band.polygon, polygon))
    starts_there = np.linalg.norm(band.polygon[0] - polygon[0]) < 0.6 * band.height
    return starts_there and (ours & true).area > overlap * (ours | true).area


def turned(polygon, degrees):
    points = (polygon @ (1, 1j) - 128 - 128j) * np.exp(1j * np.radians(degrees)) + 128 + 128j
    return np.column_stack([points.real, points.imag])


def drawn(boxes):
    return dict(zip(MAPS + LINE_MAPS, word_maps(boxes, 256, lines=True), strict=True))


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


@settings(max_examples=12)
@given(st.integers(0, 359))
def test_a_line_at_any_angle_comes_back_whole_with_its_words_in_order(degrees):
    polygons = [turned(polygon, degrees) for polygon in ROW]
    (line,) = detected(targets(words(polygons)))
    assert is_the_word(line.whole, turned(quad(20, 100, 200, 124), degrees), 0.8)
    assert all(is_the_word(*pair, 0.6) for pair in zip(line.words, polygons, strict=True))


@settings(max_examples=12)
@given(st.integers(0, 359), st.integers(40, 100), st.booleans())
def test_words_on_a_ring_come_back_curved_and_in_order(start, sweep, is_clockwise):
    starts = start + (sweep + 10) * np.arange(3)
    polygons = [arc((128, 128), 90, 22, at, at + sweep) for at in starts]
    if not is_clockwise:
        polygons = [np.roll(polygon, 12, axis=0) for polygon in polygons[::-1]]
    (line,) = detected(targets(words(polygons)))
    assert line.whole is None
    assert all(is_the_word(*pair, 0.7) for pair in zip(line.words, polygons, strict=True))


def test_without_turns_an_upside_down_line_runs_from_the_left():
    (line,) = detected(targets(words([turned(polygon, 180) for polygon in ROW])), turns=False)
    assert all(band.direction.real > 0.99 for band in (line.whole, *line.words))


def test_a_line_across_tiles_and_levels_is_read_once():
    polygons = [quad(x, 100, x + 90, 124) for x in range(20, 2900, 100)]
    levels, crops = targets(words(polygons), (3000, 200)), []

    def read(crop):
        crops.append(crop)
        return Reading(" ".join(map(str, range(len(polygons)))), 0.5)

    (line,) = read_lines(levels.detect, read, levels, LineConfig())
    assert len(crops) == 1
    assert all(is_the_word(w.band, p, 0.7) for w, p in zip(line, polygons, strict=True))
    assert len(read_lines(levels.detect, read, levels, LineConfig(), joins=False)) == 1
    assert len(crops) == 1 + len(polygons)


@pytest.mark.parametrize("size", [(1, 1), (70, 50)])
def test_maps_of_noise_give_finite_polygons(size):
    def detect(tile):
        rng, shape = np.random.default_rng(0), (1, tile.shape[1] // 2, tile.shape[2] // 2)
        maps = {name: rng.random((*shape, 1)) for name in ("core", "word", "line", "stacked")}
        return maps | {"thickness": 40 * maps["word"], "direction": rng.normal(size=(*shape, 2))}

    lines = detect_lines(detect, Levels(Image.new("L", size)), LineConfig(threshold=0.6), -1)
    assert lines and all(np.isfinite(b.polygon).all() for line in lines for b in line.crops)


def test_signs_stay_in_their_line_and_sideways_and_stacked_text_is_read():
    image, boxes = poster((320, 320), [("Balance - 120.00", 10, 10, 22), ("353 mm", 10, 60, 22)])
    labels = [
        Box(quad(a - 1, y + 4, c + 1, y + 24), text, is_ordered=True, line=y)
        for (text, (a, _, c, _)), y in zip(boxes, (10, 10, 10, 60, 60), strict=True)
    ]
    image.paste(image.crop((0, 50, 100, 100)).rotate(90, expand=True), (0, 150))
    labels += [
        replace(box, points=box.points[:, ::-1] * (1, -1) + (-50, 250), line=2)
        for box in labels[3:]
    ]
    column, _ = poster((40, 170), [(c, 10, 5 + 30 * n, 26) for n, c in enumerate("HOTEL")])
    image.paste(column, (250, 100))
    outline = np.roll(quad(258, 110, 282, 252), -1, axis=0)
    labels.append(Box(outline, "HOTEL", is_ordered=True, line=3, is_stacked=True))
    lines = read_targets(Photo("", np.asarray(image), tuple(labels)), Reader())
    assert sorted(text_of(lines).split("\n")) == ["353 mm", "353 mm", "Balance - 120.00", "HOTEL"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", WITH_TEXT)
def test_the_words_of_fresh_scenes_come_back_each_in_its_direction(kind):
    right = true = found = 0
    for scene in (SCENES.render(index, kind) for index in range(3)):
        bands = [band for line in detected(TargetLevels(scene)) for band in line.words]
        middles = np.array([band.polygon.mean(axis=0) for band in bands])
        for box in scene.boxes:
            nearest = np.linalg.norm(middles - box.points.mean(axis=0), axis=1).argmin()
            right += is_the_word(bands[nearest], box.points, 0.5)
        true, found = true + len(scene.boxes), found + len(bands)
    assert right >= 0.98 * max(true, found)


@pytest.mark.slow
def test_fresh_scenes_of_every_kind_are_read_from_their_targets():
    reader, scenes = Reader(), [SCENES.render(*numbered) for numbered in enumerate(WITH_TEXT)]
    exact, in_order = scores(scenes, lambda scene: text_of(read_targets(scene, reader)))
    assert exact > 87 and in_order > 82  # the recogniser errs on the smallest print
    assert read_targets(SCENES.render(0, "textless"), reader) == []
