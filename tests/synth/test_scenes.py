import functools
from dataclasses import replace
from itertools import groupby, pairwise
from random import Random

import cv2
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from keras_str.data.augment.photos import crop_photo
from keras_str.data.datasets import Dataset
from keras_str.data.sample import Box, Photo
from keras_str.images.decoding import open_image
from keras_str.images.polygons import signed_area
from keras_str.lettering import font_files
from keras_str.synth.fonts import built_in_font
from keras_str.synth.scenes import finishes
from keras_str.synth.scenes import pen as pen_module
from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.colours import BLACK, WHITE
from keras_str.synth.scenes.kinds import lettering, signs
from keras_str.synth.scenes.panel import Panel
from keras_str.synth.scenes.parts.tables import table
from keras_str.synth.scenes.pen import Pen
from keras_str.synth.scenes.renderer import KINDS, SceneRenderer
from keras_str.synth.scenes.views import arched
from keras_str.synth.texts import documents
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from keras_str.synth.words.typesetting import typeset
from tests.photos import quad

SUPPLY = Renderer([built_in_font()], TextSource(charset="ascii"))
SCENES = SceneRenderer(SUPPLY)
WITH_TEXT = [kind for kind in KINDS if kind != "textless"]
SEEDS = [range(1), pytest.param(range(1, 16), marks=pytest.mark.slow)]


@functools.cache
def rendered(kind, index=0):
    return SCENES.render(index, kind)


def lines_of(boxes):
    return [list(words) for _, words in groupby(boxes, lambda box: box.line)]


def pixels_of(canvas):
    return canvas.pixels.clip(0, 255).astype(np.uint8)


def are_read(reader, image, regions, texts):
    """Without spaces, which the recogniser puts between spaced letters."""
    readings = reader.read_regions(image, regions, rotate=False)
    plain = lambda text: text.replace(" ", "").lower()  # noqa: E731
    return [plain(r.text) == plain(text) for r, text in zip(readings, texts, strict=True)]


def some_words(boxes, count):
    words = [b for b in boxes if len(b.text) > 2 and b.text.isalnum() and not b.is_stacked]
    words = Random(0).sample(words, min(count, len(words)))
    return [box.points for box in words], [box.text for box in words]


@settings(max_examples=15)
@given(st.sampled_from([150, 400, -200]), st.floats(-0.4, 0.4), st.floats(-5e-4, 5e-4))
def test_polygons_hold_all_the_ink_and_little_else_through_a_bend_and_a_view(radius, shear, depth):
    sheet = Canvas.plain(300, 70, (0, 0, 0))
    sheet.write("Big jug", typeset("Big jug", built_in_font(), 36, Random(0)), 30, 48, (1, 1, 1))
    scene = Canvas.plain(600, 500, (0, 0, 0))
    scene.cover(arched(sheet, radius), np.array([[1, shear, 120], [-shear, 1, 150], [depth, 0, 1]]))
    ink, inside = scene.pixels[..., 0] > 0.5, np.zeros((500, 600), np.uint8)
    cv2.fillPoly(inside, [(b.points - 0.5).round().astype(np.int32) for b in scene.boxes], 1)
    assert [box.text for box in scene.boxes] == ["Big", "jug"]
    assert inside[ink].all() and ink[inside > 0].mean() > 0.15


@pytest.mark.parametrize("seeds", SEEDS, ids=("one", "many"))
@pytest.mark.parametrize("kind", KINDS)
def test_all_type_lies_in_polygons_and_each_polygon_shows_some(kind, seeds, monkeypatch):
    """The type is what changes when the same scene is drawn again with a dry pen."""

    def dry(*arguments):
        line = typeset(*arguments)
        return replace(line, ink=np.zeros_like(line.ink))

    # Shadows and glows reach beyond the letters.
    monkeypatch.setattr(signs, "_painted", lambda stencil, _: stencil.inked((255, 0, 255)))
    for seed in seeds:
        scene = SCENES.compose(kind, Random(seed))
        with monkeypatch.context() as patch:
            patch.setattr(pen_module, "typeset", dry)
            change = np.abs(scene.pixels - SCENES.compose(kind, Random(seed)).pixels).max(axis=2)
        inside = np.zeros(change.shape, np.uint8)
        for box in scene.boxes:
            cv2.fillPoly(inside, [(box.points - 0.5).round().astype(np.int32)], 1)
            x, y, width, height = cv2.boundingRect(box.points.clip(0).astype(np.int32))
            assert change[y : y + height, x : x + width].max() > 10, (seed, box)
        assert not change[inside == 0].max() > 64, seed
        assert bool(scene.boxes) == (kind != "textless")


@pytest.mark.parametrize("seeds", SEEDS, ids=("one", "many"))
@pytest.mark.parametrize("kind", WITH_TEXT)
def test_lines_and_blocks_count_up_and_a_lines_words_follow_one_another(kind, seeds):
    for photo in (rendered(kind, seed) for seed in seeds):
        size, steps = open_image(photo.image).size, {(0, 0), (1, 0), (1, 1)}
        assert (photo.boxes[0].line, photo.boxes[0].block) == (0, 0)
        assert {(b.line - a.line, b.block - a.block) for a, b in pairwise(photo.boxes)} <= steps
        for box in photo.boxes:
            assert box.is_ordered and signed_area(box.points) > 0 and box.text.split() == [box.text]
            assert shapely.Polygon(box.points).is_valid
            assert ((box.points > -3) & (box.points < np.add(size, 3))).all()
        for first, second in (pair for line in lines_of(photo.boxes) for pair in pairwise(line)):
            half = len(first.points) // 2
            end, start = first.points[half - 1 : half + 1], second.points[[0, -1]]
            down = end[1] - end[0]
            gap = (start - end).mean(axis=0) / (down @ down)
            assert -0.5 < gap @ (down[1], -down[0]) < 6 and abs(gap @ down) < 1.2, (first, second)


def test_the_recogniser_reads_the_words_of_every_kind_as_labelled(reader):
    photos = list(map(rendered, WITH_TEXT))
    right = [r for p in photos for r in are_read(reader, p.image, *some_words(p.boxes, 6))]
    assert len(right) > 60 and np.mean(right) > 0.9


@pytest.mark.parametrize("finish", [finishes.clean, finishes.scan, finishes.photo_of_paper])
def test_each_finish_moves_the_polygons_with_the_pixels(finish):
    canvas = Canvas.plain(240, 160, WHITE)
    canvas.rectangle((150, 30, 209, 59), BLACK)
    canvas.boxes, canvas.smallest = [Box(quad(150, 30, 210, 60), "a", line=0, block=0)], 20
    for seed in range(6):
        photo = finish("", canvas, Random(seed))
        ((x, y),) = (box.points.T for box in photo.boxes)
        left, top = int(x.min()) - 4, int(y.min()) - 4
        near = open_image(photo.image).convert("L").crop((left, top, x.max() + 5, y.max() + 5))
        rows, columns = np.nonzero(np.asarray(near) < np.mean(near.getextrema()))
        centre = left + columns.mean() + 0.5, top + rows.mean() + 0.5
        np.testing.assert_allclose(centre, (x.mean(), y.mean()), atol=1.2)


def test_a_justified_line_fills_its_width_and_reads_as_its_words_in_order(reader):
    pen, right = Pen.pick(SUPPLY, 16, Random(0)), []
    for _ in range(8):
        sheet = Canvas.plain(520, 40, WHITE)
        phrase = pen.justified_line(documents.title, 500)
        words = sheet.write(*phrase, 10, 27, BLACK)
        assert np.flatnonzero(sheet.pixels.min(axis=(0, 2)) < 255)[[0, -1]].tolist() == [10, 509]
        text = " ".join(word.text for word in words)
        right += are_read(reader, pixels_of(sheet), [(4, 4, 516, 36)], [text])
    assert sum(right) >= 6


def test_a_table_is_read_by_rows_and_no_line_joins_two_cells():
    lone_digits = 0
    for seed in range(16):
        sheet = replace(Panel.sheet(Pen.pick(SUPPLY, 10, Random(seed)), 500, 200, WHITE), ink=BLACK)
        table(sheet.inset(5, 5))
        boxes = sheet.canvas.boxes
        lone_digits += sum(
            len(line) == 1 and line[0].text in "0123456789" for line in lines_of(boxes)
        )
        cells = [
            np.concatenate([b.points for b in c]) for _, c in groupby(boxes, lambda b: b.block)
        ]
        for first, second in pairwise(cells):
            is_below = second[:, 1].min() > first[:, 1].mean()
            assert is_below or second[:, 0].min() > first[:, 0].max()
        for first, second in (pair for line in lines_of(boxes) for pair in pairwise(line)):
            if not any(np.ptp(word.points[:, 1]) > 20 for word in (first, second)):
                assert second.points[0, 0] - first.points[1, 0] < 1.5 * 10
    assert lone_digits > 30


def test_stacked_letters_spell_their_word_from_the_top_down(reader):
    right = []
    for seed in range(8):
        stencil = lettering.stacked(Pen.pick(SUPPLY, 24, Random(seed)))
        for box in (box for box in stencil.boxes if box.text.isupper()):
            (right_side, top), (_, bottom), (left, _), _ = box.points.astype(int)
            assert box.is_stacked and bottom > top and left < right_side
            column = 255 - (255 * stencil.pixels[top : bottom + 1, left : right_side + 1, 0])
            rows = np.flatnonzero(column.min(axis=1) < 128)
            starts = rows[np.diff(rows, prepend=-9) > 1]
            column = np.pad(column, ((4, 30), (0, 0)), constant_values=255).astype(np.uint8)
            row = np.hstack(
                [np.pad(column[y + 4 : y + 28], 3, constant_values=255) for y in starts]
            )
            right += are_read(reader, row, [(0, 0, *row.shape[::-1])], [box.text])
    assert len(right) > 4 and np.mean(right) > 0.7


def test_a_training_crop_keeps_each_words_direction_line_and_block(reader):
    scene, right = SCENES.compose("labels", Random(2)), []
    for seed in range(8):
        square, boxes = crop_photo(pixels_of(scene), tuple(scene.boxes), 320, Random(seed), True)
        labels = iter((b.text, b.line, b.block) for b in scene.boxes)
        assert all((b.text, b.line, b.block) in labels for b in boxes)  # those near, in order
        whole = [b for b in boxes if b.points.min() > 0 and b.points.max() < 320]
        large = [b for b in whole if np.linalg.norm(b.points[3] - b.points[0]) > 11]
        right += are_read(reader, square, *some_words(large, 4))
    assert len(right) > 10 and np.mean(right) > 0.85


def test_a_scene_follows_its_seed_and_index_alone():
    for kind in KINDS:
        assert SCENES.render(0, kind).image == rendered(kind).image
    other = SceneRenderer(Renderer(SUPPLY.fonts, SUPPLY.texts, seed=1))
    assert len({r.render(n, "note").image for r in (SCENES, other) for n in range(2)}) == 4


@pytest.mark.parametrize("kind", ["list", "form", "stacked"])
def test_only_the_users_words_are_shown(kind):
    scenes = SceneRenderer(Renderer(SUPPLY.fonts, TextSource(["alpha", "Beta7"])))
    assert {box.text for box in scenes.render(0, kind).boxes} == {"alpha", "Beta7"}


def test_a_labelled_background_keeps_its_words_and_their_lines_stay_unknown():
    word = Box(quad(20, 20, 300, 200), "old")
    scenes = SceneRenderer(SUPPLY, [Photo("", np.zeros((480, 640, 3), np.uint8), (word,))])
    old, *new = scenes.compose("street", Random(0)).boxes
    assert (old.text, old.line, old.block, new[0].line) == ("old", None, None, 0)
    assert not any(shapely.Polygon(b.points).intersects(shapely.Polygon(old.points)) for b in new)


def test_scenes_are_set_on_the_users_photos(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(font_files, "SYSTEM_FOLDERS", ())
    (tmp_path / "walls").mkdir()
    Image.new("RGB", (333, 222), "magenta").save(tmp_path / "walls/a.jpg")
    options = ("--scenes", "--grounds", tmp_path / "walls", "--preview", tmp_path / "p.png")
    assert cli("synth", tmp_path / "out", "--count", 8, *options).status == 0
    rims = [
        open_image(photo.image).convert("RGB").getpixel((0, 0))
        for photo in Dataset(tmp_path / "out").photos()
    ]
    assert len(rims) == 8 and any(r > 150 < b and g < 60 for r, g, b in rims)
