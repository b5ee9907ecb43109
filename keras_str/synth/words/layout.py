"""Setting a word on a flat sheet, among fragments of its neighbours."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from keras_str.lettering.glyphs import Glyph, extent, line_boxes, stamp
from keras_str.lettering.glyphs import glyph as plain_glyph
from keras_str.lettering.shaping import shape
from keras_str.synth.fonts import CAP_HEIGHT, Font
from keras_str.synth.textures import WOBBLE, wobbled
from keras_str.synth.words.ornaments import add_ornaments
from keras_str.text.direction import arrangement

MARGIN = 2 * CAP_HEIGHT


@dataclass(frozen=True)
class Sheet:
    """`ink` is the `(H, W)` uint8 coverage; `boxes` is `(characters, 4)` in its pixels.

    `beyond`, if the sign ends near the word, covers what lies outside it. A crop must not cut
    into a word that `has_marks`.
    """

    ink: np.ndarray
    boxes: np.ndarray
    beyond: np.ndarray | None = None
    has_marks: bool = False


def set_word(text: str, font: Font, neighbour: Callable[[], str], rng: Random) -> Sheet:
    """Draw `text` with random spacing, weight and surroundings."""
    spacing = rng.choices(
        (rng.uniform(-1, 2), rng.uniform(2, 7), rng.uniform(7, 22), rng.uniform(-3, -1)),
        (0.68, 0.18, 0.05, 0.09),
    )[0]
    if " " in text:
        spacing = min(spacing, 5)
    glyphs = font.shape(text, ligatures=spacing < 2 and not font.monospaced)
    is_loose = not any(glyph.attached for glyph in glyphs)
    glyphs = _vary_sizes(glyphs, text, rng) if is_loose else glyphs
    if is_loose and rng.random() < 0.08:
        glyphs = [_hand_lettered(glyph, rng) for glyph in glyphs]
    bounce = rng.uniform(1, 3) if is_loose and rng.random() < 0.04 else 0
    boxes = _line_boxes(glyphs, spacing)
    if bounce:
        boxes[:, 1::2] += np.array([[round(rng.gauss(0, bounce))] for _ in text])
    left, top, right, bottom = extent(boxes)
    boxes -= (left - MARGIN, top - MARGIN) * 2
    ink: np.ndarray = np.zeros((bottom - top + 2 * MARGIN, right - left + 2 * MARGIN), np.uint8)
    stamp(ink, glyphs, boxes)
    if rng.random() < 0.015:  # an underline that cuts through the descenders
        row = int(np.median(boxes[:, 3])) + rng.randint(1, 4)
        ink[row : row + rng.randint(1, 3), MARGIN - 2 : 2 - MARGIN] = 255
    _add_neighbours(ink, font, neighbour, spacing, rng)
    _add_rules(ink, rng)
    add_ornaments(ink, MARGIN, rng)

    if rng.random() < (0.7 if _is_hairline(glyphs[-1].mask) else 0.22):
        grow = rng.choice((1, 1, 2)) if spacing > 0.5 else 1
        ink = cv2.dilate(ink, np.ones((grow + 1, grow + 1), np.uint8))
    boxes = boxes[np.argsort(arrangement(text)[0])]
    beyond = _beyond_the_sign(ink.shape, rng)
    return Sheet(ink, boxes.astype(np.float32), beyond, has_marks=not text.isascii())


def _is_hairline(mask: np.ndarray) -> bool:
    """Whether the strokes are under about two pixels wide, which a sign's seldom are."""
    if not mask.size:
        return False
    return cv2.sumElems(cv2.erode(mask, np.ones((2, 2), np.uint8)))[0] < 0.4 * cv2.sumElems(mask)[0]


def _line_boxes(glyphs: list[Glyph], spacing: float) -> np.ndarray:
    return line_boxes(glyphs, spacing, 0.4 * CAP_HEIGHT, CAP_HEIGHT * 2 / 3)


def _vary_sizes(glyphs: list[Glyph], text: str, rng: Random) -> list[Glyph]:
    """Enlarge the initial as small capitals do, both ends as logos do, or any as a hand does."""
    kind, scales = rng.random(), [1.0] * len(glyphs)
    if kind < 0.09 and text[0].isupper():
        scales[0] = rng.uniform(1.15, 1.7)
        scales[-1] = scales[0] if kind < 0.015 else scales[-1]
    elif kind > 0.97:
        scales = [rng.uniform(0.88, 1.2) for _ in glyphs]
    lift = rng.choice((1, 1, 0.5, 0))  # from a shared baseline to a shared top
    return [_scaled(glyph, scale, lift) for glyph, scale in zip(glyphs, scales, strict=True)]


def _scaled(glyph: Glyph, scale: float, lift: float) -> Glyph:
    if scale == 1 or min(glyph.mask.shape) < 2:
        return glyph
    mask = cv2.resize(glyph.mask, None, fx=scale, fy=scale)
    top = round(glyph.top * (1 + (scale - 1) * lift))
    return Glyph(mask, round(glyph.left * scale), top, glyph.advance * scale, glyph.attached)


def _hand_lettered(glyph: Glyph, rng: Random) -> Glyph:
    if not glyph.mask.size:
        return glyph
    mask = wobbled(np.pad(glyph.mask, WOBBLE), rng)
    return Glyph.of(mask, glyph.left - WOBBLE, glyph.top - WOBBLE, glyph.advance)


def _fragment(text: str, font: Font) -> list[Glyph]:
    """Little of a neighbour is seen, so plain letters go without kerning, which is quicker."""
    known = "".join(filter(font.characters.__contains__, text))
    if known.isascii():
        return [plain_glyph(font.path, font.size, char, True) for char in known]
    return shape(known, font.path, font.size)


def _add_neighbours(
    ink: np.ndarray, font: Font, neighbour: Callable[[], str], spacing: float, rng: Random
) -> None:
    height, width = ink.shape
    for side, chance in (("above", 0.22), ("below", 0.25), ("left", 0.15), ("right", 0.15)):
        if rng.random() > chance:
            continue
        text = neighbour()[:3] if side in ("left", "right") else f"{neighbour()} {neighbour()}"
        scale = rng.uniform(0.4, 1.3) if side in ("above", "below") and rng.random() < 0.5 else 1
        glyphs = [_scaled(glyph, scale, 1) for glyph in _fragment(text, font)]
        if not glyphs:
            continue
        boxes = _line_boxes(glyphs, spacing)
        left, top, right, bottom = extent(boxes)
        gap, leading = rng.randint(9, 18) + 2 * round(max(spacing, 0)), rng.randint(1, 13)
        x, y = {
            "above": (rng.randint(0, MARGIN + 20), MARGIN - leading - bottom),
            "below": (rng.randint(0, MARGIN + 20), height - MARGIN + leading - top),
            "left": (MARGIN - gap - right, MARGIN + CAP_HEIGHT),
            "right": (width - MARGIN + gap - left, MARGIN + CAP_HEIGHT),
        }[side]
        stamp(ink, glyphs, boxes + np.array([x, y, x, y]))


def _add_rules(ink: np.ndarray, rng: Random) -> None:
    """Underlines and the borders of signs."""
    if rng.random() > 0.16:
        return
    gap, thickness = rng.randint(2, 10), rng.randint(1, 9)
    near, far = MARGIN - gap, MARGIN - gap - thickness
    if rng.random() < 0.6:
        ink[far:near] = rng.randint(90, 255)
    if rng.random() < 0.7:
        ink[-near:-far] = rng.randint(90, 255)
    if rng.random() < 0.3:
        ink[:, rng.choice((slice(far, near), slice(-near, -far)))] = rng.randint(90, 255)


def _beyond_the_sign(size: tuple[int, ...], rng: Random) -> np.ndarray | None:
    if rng.random() > 0.3:
        return None
    top, bottom, left, right = (
        MARGIN - rng.randint(2, 16) if rng.random() < chance else 0
        for chance in (0.8, 0.8, 0.3, 0.3)
    )
    beyond = np.full(size, 255, np.uint8)
    beyond[top : size[0] - bottom, left : size[1] - right] = 0
    return beyond
