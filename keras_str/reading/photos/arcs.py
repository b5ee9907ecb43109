"""From the cells of many cores to their bands, all at once."""

from typing import NamedTuple

import numpy as np

from keras_str.config.detector import MAP_STRIDE
from keras_str.images.polygons import CORE_INSET
from keras_str.reading.photos.bands import SHARES
from keras_str.reading.photos.components import Segments
from keras_str.reading.photos.scanning import Cells
from keras_str.reading.photos.vectors import Vector
from keras_str.system.arrays import Array, clip, sign, xp

# In thicknesses: the spread of cells from which their own shape outweighs the predicted direction,
# and how far a straight band's middle may lie from its chord.
TELLING_SPREAD, STRAIGHT = 0.4, 0.2
STEPS = np.reshape(SHARES, (-1, 1))


class Arcs(NamedTuple):
    """In the level's pixels. `share`, of its band's length, and `tangent` are for each cell."""

    bands: Array
    thickness: Array
    is_straight: Array
    share: Array
    tangent: Vector


def fit_arcs(segments: Segments, cells: Cells, heading: Vector) -> Arcs:
    """The predicted directions give each segment a circle, and its cells' places correct that.

    `heading` is the unit vector along which each segment runs, unless its shape says otherwise.
    """
    mean, each = segments.mean, segments.spread
    thick = xp.maximum(mean(cells.thickness, cells.core), 1.0)
    places = Vector(xp.floats(cells.column) + 0.5, xp.floats(cells.row) + 0.5) * MAP_STRIDE
    offsets = places - (middle := places.map(mean)).map(each)
    # Squares double the angles, so that both senses of an axis agree.
    hint = heading * (TELLING_SPREAD * thick)
    doubled = (offsets * offsets).map(mean) + hint * hint
    axis = Vector.at(xp.atan2(doubled.y, doubled.x) / 2)
    axis *= sign(axis.dot(heading))

    # On a circle, the direction turns with the distance from the middle, by the curvature.
    spread = mean(offsets.dot(offsets)) + 1
    direction = Vector(cells.direction_x, cells.direction_y)
    predicted = direction.map(mean, cells.core)
    turn = (direction - predicted.map(each)).seen_along(offsets).y
    curvature = mean(turn, cells.core) / spread * sign(predicted.dot(axis))
    curvature = sign(curvature) * xp.maximum(xp.abs(curvature), 1e-6)
    sag = curvature * spread / (1 + xp.sqrt(xp.maximum(1 - curvature * curvature * spread, 0.0)))
    local, k = offsets.seen_along(axis.map(each)) + Vector(0.0, each(sag)), each(curvature)
    ring = Vector(1 - k * local.y, k * local.x)
    along = xp.atan2(ring.y, ring.x) / k
    across = (2 * local.y - k * local.dot(local)) / (1 + ring.length)

    u = along - each(centre := mean(along))
    variance = mean(u * u)
    # A narrow sign's inset follows its width, which the variance tells better than the ends do.
    width = xp.sqrt(12 * variance + MAP_STRIDE**2) / (1 - 2 * CORE_INSET)
    grown = CORE_INSET * xp.minimum(thick, width) + MAP_STRIDE / 2
    first, last = segments.min(u) - grown, segments.max(u) + grown
    at = first + STEPS * (last - first)

    def regression(term: Array, values: Array, unit: Array) -> Array:
        return mean(term * values) / (mean(term * term) + TELLING_SPREAD**2 * unit * unit)

    square = u * u - each(variance)
    slope, bend = regression(u, across, thick), regression(square, across, thick * thick)
    level = mean(across) + slope * at + bend * (at * at - variance)
    residual = segments.centred(across) - each(slope) * u - each(bend) * square
    # In perspective, a core widens towards one end.
    widths = xp.abs(residual) + MAP_STRIDE / 4
    growth = regression(u, widths, thick) / mean(widths)
    residual /= clip(1 + each(growth) * u, 0.6, 1.4)
    rim = CORE_INSET * thick + MAP_STRIDE / 4
    edges = segments.min(residual) - rim, segments.max(residual) + rim

    half = Vector.at(curvature * (at + centre) / 2)
    turned = half * half
    spine = half * (2 * half.y / curvature) + turned.normal * level - Vector(0.0, sag)
    down = turned * Vector(-slope - 2 * bend * at, 1.0).unit
    start, end = (spine.map(lambda points, n=n: points[n]) for n in (0, -1))
    normal = (end - start).unit.normal
    bulge = (spine - start).dot(normal)
    is_straight = xp.max(xp.abs(bulge), 0) < STRAIGHT * thick
    straight = xp.floats(is_straight)
    spine += normal * (straight * (xp.sum(bulge, 0) / len(STEPS) - bulge))
    down = (normal * straight + down * (1 - straight)) * clip(1 + growth * at, 0.6, 1.4)
    top, bottom = ((spine + down * edge) * axis + middle for edge in edges)
    bands = xp.transpose(xp.stack(top.x, top.y, bottom.x, bottom.y), 2, 0, 1)
    share = (u - each(first)) / each(last - first)
    return Arcs(bands, thick, is_straight, share, axis.map(each) * ring.unit)
