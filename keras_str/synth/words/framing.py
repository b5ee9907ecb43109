"""Cropping a line as people and detectors do: tight or loose, askew, among rules and neighbours."""

import math
from collections.abc import Callable
from random import Random

import cv2
import numpy as np

from keras_str.data.sample import OUTLINE_POINTS
from keras_str.lettering.glyphs import paste
from keras_str.synth.words.typesetting import TypesetLine
from keras_str.synth.words.warp import CORNERS, WarpedWord, boxes_and_outline

MAX_HEIGHT = 56
_UNIT_OUTLINE = np.array([(x, y) for y in (0, 1) for x in np.linspace(0, 1, OUTLINE_POINTS)])


def frame_line(
    line: TypesetLine,
    neighbour: Callable[[], TypesetLine],
    rng: Random,
    stretch: float = 1.0,
    slant: float = 0.0,
    smallest: float | None = 9.0,
) -> WarpedWord:
    """`smallest` is the least cap height to shrink to; None keeps the pixels as they are."""
    (height, width), cap = line.ink.shape, line.cap_height
    top, bottom = _body(line, rng)
    left, above, right, below = _margins(width / cap, rng) * cap
    angle = 0.0 if smallest is None else _skew(width * stretch / cap, rng)
    drift = abs(math.sin(angle)) * width * stretch / 2
    lean = abs(slant) * cap / 2
    x, y = round(left + lean), round(above + drift - top)
    size = (max(x + width + round(right + lean), 4), max(y + round(bottom + below + drift), 4))
    ink = np.zeros(size[::-1], np.uint8)
    paste(ink, line.ink, x, y)
    if not drift > 0.2 * cap:
        _add_neighbours(ink, neighbour, (y + top, y + bottom), cap, rng)
    _add_rules(ink, (x, y, x + width, y + height), cap, rng)
    if width > 3 * cap and height > 0.68 * cap and rng.random() < 0.07:
        _rule_through(ink[:, x : x + width], y + line.baseline, cap, rng)

    cos, sin = math.cos(angle), math.sin(angle)
    turn = np.array([[cos, -sin / stretch - slant], [sin * stretch, cos]])
    centre = np.array([x + width / 2, y + (top + bottom) / 2])
    move = np.column_stack([turn, centre - turn @ centre])
    if angle or slant:
        ink = cv2.warpAffine(ink, move, size)
    scale = 1.0
    if smallest is not None:
        wanted = rng.uniform(smallest, 26) if rng.random() < 0.75 else 26
        scale = min(wanted / cap, max(MAX_HEIGHT / size[1], max(smallest, 11) / cap), 1)
        scaled = (max(round(size[0] * scale * stretch), 4), max(round(size[1] * scale), 4))
        ink = cv2.resize(ink, scaled, interpolation=cv2.INTER_AREA)

    corners = line.boxes[:, CORNERS].reshape(-1, 2)
    points = np.concatenate([corners, _UNIT_OUTLINE * (width, bottom - top) + (0, top)])
    points += (x, y)
    boxes, outline = boxes_and_outline((points @ turn.T + move[:, 2]) / size)
    return WarpedWord(ink * np.float32(1 / 255), boxes, outline, cap * scale * min(stretch, 1))


def _body(line: TypesetLine, rng: Random) -> tuple[float, float]:
    """The rows that a crop is taken around: the ink's, or the font's whole height."""
    height, cap = len(line.ink), line.cap_height
    # A dash or a comma is told only by where it stands.
    if height > 0.68 * cap and rng.random() < 0.65:
        return 0, height
    return min(0, line.baseline - cap), max(height, line.baseline + rng.choice((0, 0.28)) * cap)


def _margins(length: float, rng: Random) -> np.ndarray:
    """Left, top, right and bottom, in cap heights."""
    most = rng.choices((0.12, 0.4, 0.75, 1.3, 2.4), (24, 42, 20, 11, 3))[0]
    above, below = (rng.uniform(-0.03, most) for _ in range(2))
    if rng.random() < 0.4:
        above = below = (above + below) / 2
    left, right = (rng.uniform(0, max(most, 0.3) * 1.2) for _ in range(2))
    if rng.random() < (0.1 + 0.3 * (most > 0.7)) * (length < 14):  # a table's cell
        room = rng.uniform(1, 9) * (1 + above + below)
        share = rng.choice((0, 1, 0.5, rng.random()))
        left, right = left + room * share, right + room * (1 - share)
    return np.array([left, above, right, below])


def _skew(length: float, rng: Random) -> float:
    drift = rng.choices((0, rng.gauss(0, 0.15), rng.uniform(-1.6, 1.6)), (60, 28, 12))[0]
    return max(-0.1, min(0.1, drift / max(length, 6)))


def _add_neighbours(
    ink: np.ndarray,
    neighbour: Callable[[], TypesetLine],
    rows: tuple[float, float],
    cap: float,
    rng: Random,
) -> None:
    """Slivers of the lines above and below, too thin to read."""
    for side, room in enumerate((rows[0], len(ink) - rows[1])):
        seen = round(min(room - 0.15 * cap, rng.uniform(0.08, 0.4) * cap))
        if seen > 0 and rng.random() < 0.09:
            other = neighbour().ink
            x = rng.randint(-other.shape[1] // 2, ink.shape[1] // 2)
            paste(ink, other, x, len(ink) - seen if side else seen - len(other))


def _add_rules(ink: np.ndarray, box: tuple[int, ...], cap: float, rng: Random) -> None:
    """A cell's borders, or a form's line to write on. They reach the crop's edges."""
    if rng.random() > 0.2:
        return
    thickness, shade = max(round(cap * rng.uniform(0.03, 0.14)), 1), rng.randint(90, 255)
    rooms = (box[0], box[1], ink.shape[1] - box[2], len(ink) - box[3])
    chances = rng.choice(((1, 1, 1, 1), (0.5, 0.6, 0.5, 0.7), (0, 0.2, 0, 1)))
    inset = rng.choice((0, 0, rng.uniform(0, 0.4) * cap))
    sides = (ink.T, ink, ink.T[::-1], ink[::-1])
    for view, room, chance in zip(sides, rooms, chances, strict=True):
        at = round(min(inset, room - thickness - 0.12 * cap))
        if at >= 0 and rng.random() < chance:
            view[at : at + thickness] = shade


def _rule_through(ink: np.ndarray, baseline: float, cap: float, rng: Random) -> None:
    """An underline that touches the letters, or a line that strikes them out."""
    height = rng.uniform(0.3, 0.5) if rng.random() < 0.35 else rng.uniform(-0.2, 0.03)
    top = max(round(baseline - height * cap), 0)
    ink[top : top + max(round(cap * rng.uniform(0.04, 0.1)), 1)] = 255
