"""Bending, turning and cropping a sheet, with its geometry carried along exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from keras_str.data.sample import OUTLINE_POINTS
from keras_str.lettering.glyphs import extent
from keras_str.synth.fonts import CAP_HEIGHT
from keras_str.synth.words.layout import Sheet

MAX_HEIGHT, MAX_WIDTH = 64, 288
CORNERS = np.array([0, 1, 2, 1, 2, 3, 0, 3])
_UNIT_OUTLINE = np.array([(x, y) for y in (-1, 1) for x in np.linspace(-1, 1, OUTLINE_POINTS)])
Coordinates = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class WarpedWord:
    """`ink` and `beyond` are `(H, W)` float coverage; `boxes` and `outline` are as in `Sample`."""

    ink: np.ndarray
    boxes: np.ndarray
    outline: np.ndarray
    cap_height: float
    beyond: np.ndarray | None = None


@dataclass(frozen=True)
class Arc:
    """Letters stand on a circle. A positive radius makes an arch, a negative one a smile."""

    radius: float

    def forward(self, x: np.ndarray, y: np.ndarray) -> Coordinates:
        angle, distance = x / self.radius, self.radius - y
        return distance * np.sin(angle), self.radius - distance * np.cos(angle)

    def backward(self, x: np.ndarray, y: np.ndarray) -> Coordinates:
        sign, rise = math.copysign(1, self.radius), self.radius - y
        angle = np.arctan2(sign * x, sign * rise)
        return self.radius * angle, self.radius - sign * np.sqrt(x * x + rise * rise)


@dataclass(frozen=True)
class Wave:
    """Letters stay upright on a wavy baseline, as on a banner or a bottle."""

    amplitude: float
    frequency: float
    phase: float

    def forward(self, x: np.ndarray, y: np.ndarray) -> Coordinates:
        return x, y + self.amplitude * np.cos(self.frequency * x + self.phase)

    def backward(self, x: np.ndarray, y: np.ndarray) -> Coordinates:
        return x, y - self.amplitude * np.cos(self.frequency * x + self.phase)


def warp_word(sheet: Sheet, rng: Random) -> WarpedWord:
    """Photograph the sheet from a random angle, and crop around the word."""
    left, top, right, bottom = extent(sheet.boxes)
    centre = np.array([(left + right) / 2, (top + bottom) / 2], np.float32)
    half_width, half_height = max((right - left) / 2, 4), max((bottom - top) / 2, 0.35 * CAP_HEIGHT)
    bend = _random_bend(half_width, half_height, len(sheet.boxes), rng)
    view = _random_view(half_width, half_height, bend is not None, rng)

    corners = sheet.boxes.take(CORNERS, axis=1).reshape(-1, 2) - centre
    points = np.concatenate([corners, _UNIT_OUTLINE * (half_width, half_height)])
    if bend:
        points = np.stack(bend.forward(*points.T), axis=-1)
    points = cv2.perspectiveTransform(points[None], view)[0]

    inked = points[: len(corners)]
    start, end = inked.min(axis=0), inked.max(axis=0)
    margins = _random_margins(rng).clip(0) if sheet.has_marks else _random_margins(rng)
    start, end = start - margins[:2], end + margins[2:]
    span = np.maximum(end - start, 8)
    scale = min(rng.uniform(0.75, 1.0), MAX_HEIGHT / span[1], MAX_WIDTH / span[0])
    size = np.maximum((span * scale).round(), 4)
    # Pixel centres of the crop, back to the plane in which the word was bent.
    step = span / size
    origin = start + step / 2
    to_view = [[step[0], 0, origin[0]], [0, step[1], origin[1]], [0, 0, 1]]
    from_crop = cv2.invert(view)[1] @ to_view
    resample = _resampler(from_crop, bend, centre - 0.5, size.astype(int).tolist())
    # Thin strokes would alias when they shrink much.
    ink = resample(cv2.GaussianBlur(sheet.ink, (0, 0), 0.35 / scale) if scale < 0.6 else sheet.ink)
    beyond = None if sheet.beyond is None else 1 - resample(255 - sheet.beyond)

    boxes, outline = boxes_and_outline((points - start) / span)
    # Narrow letters bear less blur than their height suggests.
    pitch = 2 * half_width / len(boxes) * float(np.linalg.norm(view[:2, 0]))
    cap_height = scale * min(CAP_HEIGHT, 0.35 * CAP_HEIGHT + pitch)
    return WarpedWord(ink, boxes, outline, cap_height, beyond)


def boxes_and_outline(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From each character's four corners, followed by the outline's points."""
    corners, outline = np.split(points.astype(np.float32), [-2 * OUTLINE_POINTS])
    quads = corners.reshape(-1, 4, 2)
    boxes = np.concatenate([quads.min(axis=1), quads.max(axis=1)], axis=1).clip(0, 1)
    return boxes, outline.reshape(2, OUTLINE_POINTS, 2)


def _random_bend(
    half_width: float, half_height: float, length: int, rng: Random
) -> Arc | Wave | None:
    kind = rng.random()
    if length < 3 or kind > 0.22:
        return None
    if kind < 0.18:
        sweep = rng.uniform(0.3, 1.6) if rng.random() < 0.65 else rng.uniform(1.6, 3.2)
        radius = max(2 * half_width / min(sweep, length / 2.5), 2.2 * half_height)
        return Arc(radius if rng.random() < 0.68 else -radius)
    frequency = rng.uniform(0.8, 3) / half_width
    return Wave(rng.uniform(-0.45, 0.45) / frequency, frequency, rng.gauss(0, 0.8))


def _random_view(half_width: float, half_height: float, bent: bool, rng: Random) -> np.ndarray:
    """A homography of stretch, slant, perspective and rotation."""
    shares = (0.22, 0.22, 0.4, 0.16) if bent else (0.48, 0.28, 0.19, 0.05)
    (spread,) = rng.choices((1.0, 4.0, 14.0, 40.0), shares)
    spread *= min(1, 6 * half_height / half_width)  # a long word would shrink to a thread
    angle = math.radians(max(-90, min(90, rng.gauss(0, spread))))
    stretch = math.exp(rng.gauss(-0.06, 0.22))
    slant = rng.gauss(0, 0.18) if rng.random() < 0.25 else 0.0
    tilt = depth = 0.0
    if rng.random() < 0.25:  # seen from the side: verticals stay vertical while the baseline climbs
        stretch *= rng.uniform(0.55, 1)
        tilt = rng.gauss(0, 0.16)
        depth = rng.uniform(-0.28, 0.28) / max(half_width, 2 * half_height)
    cos, sin = math.cos(angle), math.sin(angle)
    rotation = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    return rotation @ np.array([[stretch, slant, 0], [tilt * stretch, 1, 0], [depth, 0, 1]])


def _random_margins(rng: Random) -> np.ndarray:
    """Left, top, right and bottom: from flush to loose, and now and then cutting the ink."""
    widest = rng.choices((0.02, 0.1, 0.3, 0.7), (0.1, 0.29, 0.43, 0.18))[0]
    margins = np.array([rng.uniform(-0.04, widest) * CAP_HEIGHT for _ in range(4)])
    if rng.random() < 0.09:  # boxes drawn by hand most often lose the descenders
        margins[rng.choice((0, 1, 2, 3, 3))] = rng.uniform(-0.16, 0) * CAP_HEIGHT
    return margins


def _resampler(
    from_crop: np.ndarray, bend: Arc | Wave | None, centre: np.ndarray, size: list[int]
) -> Callable[[np.ndarray], np.ndarray]:
    """A function from a uint8 layer of the sheet to its float coverage in the crop."""
    to_share = np.float32(1 / 255)
    if bend is None:
        to_sheet = np.array([[1, 0, centre[0]], [0, 1, centre[1]], [0, 0, 1]]) @ from_crop
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return lambda layer: cv2.warpPerspective(layer, to_sheet, size, flags=flags) * to_share
    columns = np.arange(size[0], dtype=np.float32)
    rows = np.arange(size[1], dtype=np.float32)[:, None]
    x, y, w = (a * columns + (b * rows + c) for a, b, c in from_crop.tolist())
    x, y = bend.backward(x / w, y / w)
    x, y = x + centre[0], y + centre[1]
    return lambda layer: cv2.remap(layer, x, y, cv2.INTER_LINEAR) * to_share
