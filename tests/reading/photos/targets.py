"""A perfect detector: the maps that a network is taught, in its place."""

from dataclasses import replace

import numpy as np
from PIL import Image

from keras_str.config.detector import LineConfig
from keras_str.data.pipeline.line_maps import LINE_MAPS
from keras_str.data.pipeline.word_maps import MAPS, THINNEST_CORE, word_maps
from keras_str.data.sample import Box
from keras_str.reading.photos.bands import POINTS, polygons
from keras_str.reading.photos.detection import detect_lines
from keras_str.reading.photos.pyramid import ImagePyramid
from tests.photos import overlap, quad

ROW = [quad(20, 100, 90, 124), quad(102, 100, 110, 124), quad(122, 100, 200, 124)]


def words(outlines, line=0):
    return [Box(polygon, "word", is_ordered=True, line=line) for polygon in outlines]


def band(polygon):
    return np.vstack([np.linspace(*polygon[ends], POINTS).T for ends in ([0, 1], [3, 2])])


class TargetPyramid(ImagePyramid):
    """`detect` gives the targets of the tile that was last cut."""

    def __init__(self, boxes, size=(256, 256), image=None):
        super().__init__(image or Image.new("L", size))
        self.boxes = boxes

    def tile(self, level, start, end):
        self._scale, self._corner = 2.0**-level, start[::-1]
        return super().tile(level, start, end)

    def detect(self, tile):
        boxes = [replace(b, points=b.points * self._scale - self._corner) for b in self.boxes]
        drawn = word_maps(boxes, max(tile.shape), lines=True)
        drawn = drawn[:, None, : tile.shape[1] // 2, : tile.shape[2] // 2, None]
        maps = dict(zip(MAPS + LINE_MAPS, drawn, strict=True))
        maps["core"] *= maps["thickness"] >= THINNEST_CORE  # thinner ones are not taught
        direction = np.concatenate([maps["direction_x"], maps["direction_y"]], axis=-1)
        return {**maps, "direction": direction}


def detected(pyramid, detect=None, **options):
    """The lines' polygons, the words', and which lines can be read whole."""
    config = LineConfig()
    least = config.min_score - config.reader_weight
    lines, found = detect_lines(detect or pyramid.detect, pyramid, config, least, **options)
    return polygons(lines.band)[1:], polygons(found.band)[1:], lines.is_plain[1:]


def is_the_word(found, polygon, least):
    """It overlaps it, and starts where it does."""
    found = np.asarray(found)
    starts_there = np.linalg.norm(found[0] - polygon[0]) < 0.6 * np.linalg.norm(
        found[0] - found[-1]
    )
    return starts_there and overlap(found, polygon) > least
