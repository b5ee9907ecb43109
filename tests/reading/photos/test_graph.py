"""The same steps in NumPy and in TensorFlow. The exports' tests run them as converted graphs."""

import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from keras_str.config.detector import LineConfig
from keras_str.reading.graph.pyramid import GraphPyramid
from keras_str.reading.photos.bands import crop
from keras_str.reading.photos.pyramid import ImagePyramid
from keras_str.reading.photos.whole import read_whole
from keras_str.reading.photos.words import Text
from keras_str.system.arrays import xp
from keras_str.system.graph_arrays import tracing
from tests.photos import arc, quad, turned
from tests.reading.photos.targets import ROW, TargetPyramid, band, words

TINTS = np.random.default_rng(0).integers(0, 256, (9, 13, 3), np.uint8)
PHOTO = Image.fromarray(TINTS).resize((331, 215), Image.Resampling.BICUBIC)


@pytest.fixture(scope="module")
def pyramids():
    with tracing():
        return ImagePyramid(PHOTO), GraphPyramid(tf.constant(np.asarray(PHOTO)[None]))


@pytest.mark.parametrize(
    ("level", "start", "end"),
    [(-1, (384, 64), (448, 672)), (0, (32, 0), (224, 352)), (2, (0, 32), (64, 96))],
)
def test_both_pyramids_give_the_same_tiles(pyramids, level, start, end):
    expected = pyramids[0].tile(level, np.int32(start), np.int32(end))
    with tracing():
        tile = pyramids[1].tile(*map(tf.constant, (level, start, end)))
    np.testing.assert_allclose(np.reshape(tile, expected.shape), expected, atol=1.5)


@settings(max_examples=10)
@given(st.integers(8, 150), st.integers(0, 359))
def test_both_pyramids_give_the_same_crops_also_beyond_the_edge(pyramids, height, degrees):
    outline = np.float32(band(turned(quad(-20, 100, 200, 100 + height), degrees)))
    sizes = np.float32(220), np.float32(height)
    expected = crop(pyramids[0], outline, *sizes)
    with tracing():
        pixels = crop(pyramids[1], *map(tf.constant, (outline, *sizes)))
    np.testing.assert_allclose(pixels, expected, atol=2.5)


def test_the_steps_give_the_same_table_in_both():
    boxes = [*words(turned(polygon, 20) for polygon in ROW), *words([quad(20, 200, 90, 230)], 1)]
    pyramid = TargetPyramid([*boxes, *words([arc((150, 120), 90, 20, -40, 60)], 2)])
    cut = pyramid.tile, pyramid.unrolled
    pyramid.tile, pyramid.unrolled = (lambda *a, f=f: f(*map(np.asarray, a)) for f in cut)

    def read(pixels):
        text = "ab c def" if pixels.shape[1] > 5 * pixels.shape[0] else "אב"
        x = np.linspace(0.1, 1, len(text) + 1)
        return Text(xp.ints([*map(ord, text), 0]), *map(xp.floats, (x, x, 0.8)))

    expected = read_whole(pyramid, pyramid.detect, read, LineConfig())
    with tracing():
        table = read_whole(pyramid, pyramid.detect, read, LineConfig())
    assert len(expected.line) == 8
    for ours, theirs in zip(table, expected, strict=True):
        np.testing.assert_allclose(ours[1:], theirs[1:], atol=0.02)
