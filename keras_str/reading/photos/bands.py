"""A band is `(4, POINTS)`: x and y along the top of some text, and x and y along its bottom."""

import math

import numpy as np

from keras_str.reading.photos.pyramid import Pyramid, scale_of
from keras_str.reading.photos.vectors import Vector
from keras_str.system.arrays import Array, clip, column, count, flipped, previous, xp

POINTS = 9
SHARES = np.linspace(0, 1, POINTS, dtype=np.float32)
# What a crop shows beyond its band, in heights: at each end, and above and below.
END_MARGIN, SIDE_MARGIN = 0.15, 0.08
CROP_HEIGHT, LEAST_ROWS, WIDEST_CROP = 48, 32, 16_000
_INDICES = np.arange(4 * POINTS, dtype=np.int32).reshape(4, POINTS)


def spines(bands: Array) -> Vector:
    """Of `(n, 4, POINTS)`, as `(POINTS, n)`."""
    edges = xp.transpose(bands, 1, 2, 0)
    return Vector(edges[0] + edges[2], edges[1] + edges[3]) * 0.5


def sizes(bands: Array) -> tuple[Array, Array]:
    """Their lengths and heights."""
    edges = xp.transpose(bands, 1, 2, 0)
    steps = spines(bands).map(lambda points: points[1:] - points[:-1]).length
    heights = Vector(edges[0] - edges[2], edges[1] - edges[3]).length
    return xp.sum(steps, 0) + 1e-3, xp.sum(heights, 0) / POINTS + 1e-3


def upside_down(bands: Array) -> Array:
    return _rearranged(bands, _INDICES[[2, 3, 0, 1], ::-1])


def polygons(bands: Array) -> Array:
    """`(n, 2 * POINTS, 2)`: x and y, clockwise from the top left."""
    return _rearranged(bands, np.hstack([_INDICES[:2], _INDICES[2:, ::-1]]).T)


def _rearranged(bands: Array, indices: np.ndarray) -> Array:
    values = xp.take(xp.reshape(bands, -1, _INDICES.size), indices.ravel(), 1)
    return xp.reshape(values, -1, *indices.shape)


def parts(band: Array, starts: Array, ends: Array) -> Array:
    """The bands between pairs of shares of its length, which may lie beyond its ends."""
    places = xp.reshape(column(starts) + column(ends - starts) * SHARES, -1) * (POINTS - 1)
    strip = clip(xp.ints(places), 0, POINTS - 2)
    before, after = xp.take(band, strip, 1), xp.take(band, strip + 1, 1)
    points = before + (after - before) * (places - xp.floats(strip))
    return xp.transpose(xp.reshape(points, 4, -1, POINTS), 1, 0, 2)


def crop(pyramid: Pyramid, band: Array, length: Array, height: Array) -> Array:
    """With its margins, from the smallest level that has the detail."""
    level = xp.maximum(xp.ints(xp.log(height / CROP_HEIGHT) / math.log(2) + 0.3), 0)
    margin, tall = xp.reshape(END_MARGIN * height / length, 1), height * (1 + 2 * SIDE_MARGIN)
    rows = xp.maximum(xp.ints(tall / scale_of(level) + 0.5), LEAST_ROWS)
    columns = xp.floats(rows) * (length + 2 * END_MARGIN * height) / tall
    strip = xp.ints(clip(columns, POINTS, WIDEST_CROP) / (POINTS - 1) + 0.5)
    band = parts(band, -margin, 1 + margin)[0]
    band += SIDE_MARGIN * (band - xp.take(band, [2, 3, 0, 1]))
    return pyramid.unrolled(level, band / scale_of(level), rows, strip * (POINTS - 1))


def unstacked(pixels: Array) -> Array:
    """The crop of a column of letters, in which they lie on their sides, as an upright row."""
    pixels = xp.transpose(flipped(pixels, 0), 1, 0, 2)
    grey = xp.sum(xp.floats(pixels), 2)
    contrast = xp.concat(xp.floats([0]), xp.max(grey, 1) - xp.min(grey, 1), xp.floats([0]))
    ink = xp.ints(contrast > (xp.min(contrast[1:-1]) + xp.max(contrast)) / 2)
    starts, ends = xp.places(ink > previous(ink)), xp.places(ink < previous(ink))
    tallest = xp.max(ends - starts)
    # A dot or an accent is no letter. The letters are evenly spaced, so each gets an equal cell.
    is_letter = 5 * (ends - starts) > 2 * tallest
    ends, letters = xp.take(ends, xp.places(is_letter)), xp.maximum(count(is_letter), 1)
    ends = xp.take(ends, xp.minimum(xp.range(letters) + 1, xp.size(ends) - 1))
    pitch = xp.maximum((xp.max(ends) - xp.min(ends)) // xp.maximum(letters - 1, 1), tallest + 2)
    rows = column(ends - 1 - (pitch + tallest) // 2) + xp.range(pitch)
    cells = xp.take(pixels, xp.reshape(clip(rows, 0, xp.size(pixels) - 1), -1))
    cells = xp.transpose(xp.reshape(cells, letters, pitch, -1), 1, 0, 2)
    return xp.reshape(cells, pitch, -1, 3)
