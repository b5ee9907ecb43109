from random import Random

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from keras_str.data.datasets import Dataset
from keras_str.images.decoding import open_image
from keras_str.lettering import font_files
from keras_str.synth.fonts import built_in_font
from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.renderer import KINDS, SceneRenderer
from keras_str.synth.scenes.signs import arched
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from keras_str.synth.words.typesetting import typeset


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


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_words_within_its_image_and_follows_its_seed(kind):
    renderer = SceneRenderer(Renderer([built_in_font()], TextSource(charset="ascii")))
    photos = [renderer.render(index, kind) for index in range(3)]
    assert renderer.render(0, kind).image == photos[0].image != photos[1].image
    assert sum(len(photo.boxes) for photo in photos) > (2 if kind in ("street", "close-up") else 40)
    for photo in photos:
        size = open_image(photo.image).size
        assert all(((b.points > -3) & (b.points < np.add(size, 3))).all() for b in photo.boxes)


def test_scenes_are_set_on_the_users_photos(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(font_files, "SYSTEM_FOLDERS", ())
    (tmp_path / "walls").mkdir()
    Image.new("RGB", (333, 222), "magenta").save(tmp_path / "walls/a.jpg")
    options = ("--scenes", "--grounds", tmp_path / "walls", "--preview", tmp_path / "p.png")
    assert cli("synth", tmp_path / "out", "--count", 8, *options).status == 0
    rims = [
        open_image(photo.image).getpixel((0, 0)) for photo in Dataset(tmp_path / "out").photos()
    ]
    assert len(rims) == 8 and any(r > 150 < b and g < 60 for r, g, b in rims)
