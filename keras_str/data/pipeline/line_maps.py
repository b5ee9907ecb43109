"""Drawing which words form a line, and which way they run, as far as the labels say."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np
import shapely

from keras_str.config.detector import MAP_STRIDE
from keras_str.data.sample import Box
from keras_str.images.polygons import CORE_INSET, corners, signed_area, thickness

LINE_MAPS = ("line", "line_weight", "direction_x", "direction_y", "stacked", "direction_weight")
# In thicknesses. Words of a line that lie farther apart are left for the reading order to join.
WIDEST_SPACE = 2.0
# A level word has at least this length for each character, up to its height.
NARROWEST_LETTER = 0.25
FRACTION_BITS = 4


class Ribbon:
    """An ordered polygon as its `top` and `bottom` edges, with points as x + iy."""

    def __init__(self, polygon: np.ndarray) -> None:
        points = polygon @ (1, 1j)
        self.top, self.bottom = points[: len(points) // 2], points[len(points) // 2 :][::-1]
        self.spine = (self.top + self.bottom) / 2
        steps = (self.spine[1:] - self.spine[:-1]).tolist()
        self.directions = np.array([step / abs(step) if step else 1 for step in steps])
        self.length: float = sum(map(abs, steps))
        # Across the text, since a sheared word's side edges are longer than it is thick.
        sides = ((self.bottom[at] - self.top[at]) / self.directions[at] for at in (0, -1))
        self.height = float(sum(abs(side.imag) for side in sides)) / 2
        self.inset = CORE_INSET * min(self.length, self.height)

    def lengthened(self, distance: float) -> np.ndarray:
        """The polygon with both ends moved outward."""
        moves = np.zeros(len(self.top), complex)
        moves[[0, -1]] = self.directions[[0, -1]] * (-distance, distance)
        return _pairs(np.concatenate([self.top + moves, (self.bottom + moves)[::-1]]))

    def end(self, at: int, outward: float, inset: float = 0) -> np.ndarray:
        """The top and bottom of its start (0) or its end (-1), each `inset` heights nearer."""
        edge = self.top[at] + (self.bottom[at] - self.top[at]) * np.array([inset, 1 - inset])
        return edge + self.directions[at] * (outward if at else -outward)


def ribbon_of(box: Box) -> Ribbon | None:
    """None unless it is legible and its direction is known."""
    is_known = box.is_ordered and box.text is not None and len(box.points) % 2 == 0
    return Ribbon(corners(box.points)) if is_known else None


def level_as_upright(box: Box) -> Box:
    """Marks a word that lies level in its photo as ordered, as it is when cut out as a crop.

    Otherwise only rendered text would teach the direction, since few formats record it.
    """
    polygon = corners(box.points)
    if box.is_ordered or box.text is None or len(polygon) % 2 or signed_area(polygon) <= 0:
        return box
    ribbon = Ribbon(polygon)
    chord = ribbon.spine[-1] - ribbon.spine[0]
    shortest = min(NARROWEST_LETTER * len(box.text), 1) if box.text else 1
    is_level = chord.real > abs(chord.imag) and ribbon.length >= shortest * ribbon.height
    # In a curved word's polygon, the second half may not start where the bottom edge does.
    is_paired = ribbon.length < ribbon.height or ribbon.height < 1.5 * thickness(polygon)
    return replace(box, is_ordered=bool(is_level and is_paired))


def line_maps(
    boxes: Sequence[Box], ribbons: Sequence[Ribbon | None], core: np.ndarray, weight: np.ndarray
) -> np.ndarray:
    """`LINE_MAPS`, each of the shape of the map of the words' cores and of its `weight`."""
    shape = (len(core) * MAP_STRIDE, core.shape[1] * MAP_STRIDE)
    spaces, unknown = np.zeros(shape, np.uint8), np.zeros(shape, np.uint8)
    strips, rows = np.zeros(shape, np.int32), [(0.0, 0.0, 0.0, 0.0)]
    lines = defaultdict(list)
    for box, ribbon in zip(boxes, ribbons, strict=True):
        if ribbon and box.line is not None:
            lines[box.line].append(ribbon)
        else:
            for zone in _where_a_space_may_be(corners(box.points), ribbon):
                _fill(unknown, zone, 1)
        for n, direction in enumerate(ribbon.directions if ribbon else ()):
            assert ribbon
            strip = np.concatenate([ribbon.top[n : n + 2], ribbon.bottom[n : n + 2][::-1]])
            _fill(strips, _pairs(strip), len(rows))
            rows.append((direction.real, direction.imag, box.is_stacked, 1))
    for words in lines.values():
        for space in _spaces(words):
            _fill(spaces, space, 1)
    line = np.maximum(core, _cells(spaces))
    known = np.maximum(1 - _cells(unknown), line > 0)
    directions = np.array(rows, np.float32).T.take(strips[::MAP_STRIDE, ::MAP_STRIDE], axis=1)
    return np.concatenate([[line, weight * known], directions])


def _spaces(words: list[Ribbon]) -> Iterator[np.ndarray]:
    """From each core to the next. Right-to-left words are listed backwards, so places decide."""
    starts = np.array([word.spine[0] for word in words])
    middles = np.array([word.spine.sum() / len(word.spine) for word in words])
    for word, middle in zip(words, middles, strict=True):
        is_ahead = ((middles - middle) / word.directions[-1]).real > 0
        gaps = np.where(is_ahead, np.abs(starts - word.spine[-1]), np.inf)
        pair = word, words[gaps.argmin()]
        if gaps.min() < WIDEST_SPACE * max(one.height for one in pair):
            # OpenCV fills the pixels that an outline touches too.
            end, start = (
                one.end(at, -one.inset - 1, CORE_INSET + 0.5 / max(one.height, 2))
                for one, at in zip(pair, (-1, 0), strict=True)
            )
            yield _pairs(np.concatenate([end, start[::-1]]))


def _where_a_space_may_be(polygon: np.ndarray, ribbon: Ribbon | None) -> Iterator[np.ndarray]:
    """At a word's ends, or all round if they are unknown. Each word answers for half a space."""
    if ribbon is None:
        around = shapely.buffer(shapely.polygons(polygon), WIDEST_SPACE / 2 * thickness(polygon), 2)
        yield from map(shapely.get_coordinates, shapely.get_parts(around))
        return
    for at in (0, -1):
        near, far = (ribbon.end(at, d) for d in (-ribbon.inset, WIDEST_SPACE / 2 * ribbon.height))
        yield _pairs(np.concatenate([near, far[::-1]]))


def _fill(canvas: np.ndarray, polygon: np.ndarray, value: int) -> None:
    if len(polygon):
        outline = ((polygon - 0.5) * (1 << FRACTION_BITS)).round().astype(np.int32)
        cv2.fillPoly(canvas, [outline], value, shift=FRACTION_BITS)


def _cells(mask: np.ndarray) -> np.ndarray:
    shrink = 1 / MAP_STRIDE
    return cv2.resize(mask.astype(np.float32), None, None, shrink, shrink, cv2.INTER_AREA)


def _pairs(points: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(points).view(float).reshape(-1, 2)
