"""Characters that no font file holds: five by seven dots, and seven segments."""

import functools
from collections import defaultdict
from pathlib import Path
from random import Random

import cv2
import numpy as np

from keras_str.lettering.glyphs import Glyph

DOT_ROWS, SEGMENT_HEIGHT = 7, 40
# Segments run clockwise from a at the top, with g in the middle. Makers differ on some digits.
SEGMENTS = {
    "0": ("abcdef",),
    "1": ("bc",),
    "2": ("abged",),
    "3": ("abgcd",),
    "4": ("fgbc",),
    "5": ("afgcd",),
    "6": ("afgedc", "afgedc", "fgedc"),
    "7": ("abc", "fabc"),
    "8": ("abcdefg",),
    "9": ("abcdfg", "abcdfg", "abcfg"),
    "-": ("g",),
}


def dot_glyphs(text: str, rng: Random) -> list[Glyph] | None:
    """A pixel for each dot, or None if the table lacks a character."""
    shapes, advance = _dot_shapes(), rng.choice((6, 6, 6, 7))
    if not all(char in shapes or char.isspace() for char in text):
        return None
    chosen = {char: rng.choice(shapes[char]) for char in sorted(set(text) & shapes.keys())}
    nothing = np.zeros((1, 1), np.uint8)
    return [Glyph.of(chosen.get(char, nothing), 0, -DOT_ROWS, advance) for char in text]


def segment_glyphs(text: str, rng: Random) -> list[Glyph]:
    """Digits, minus, point and colon, all of one random make."""
    height, width = SEGMENT_HEIGHT, rng.randint(17, 26)
    half, joint = rng.uniform(1.0, 3.3), rng.choice((0, 0.5, 0.8, 1.2, 1.6, 2.2))
    tip, gap = half * rng.choice((0, 1, 1, 1)), rng.randint(round(2 * half) + 2, 14)
    unlit = rng.randint(10, 50) if rng.random() < 0.25 else 0
    radius, point_advance = max(round(half * rng.uniform(0.8, 1.4)), 2), rng.choice((0, 0, 0, gap))
    colon_advance = rng.randint(2 * radius + 1, gap + 2 * radius)
    left, right, top, middle, bottom = half, width - half, half, height / 2, height - half
    ends = {
        "a": ((left, top), (right, top)),
        "b": ((right, top), (right, middle)),
        "c": ((right, middle), (right, bottom)),
        "d": ((left, bottom), (right, bottom)),
        "e": ((left, middle), (left, bottom)),
        "f": ((left, top), (left, middle)),
        "g": ((left, middle), (right, middle)),
    }
    # In some makes the uprights take the corners, and the level bars are short.
    inset = rng.choice((0, 0, half * rng.uniform(0.3, 1)))
    for name, ((x, y), (far_x, far_y)) in ends.items():
        dx, rise, fall = (inset, 0, 0) if y == far_y else (0, y == top, far_y == bottom)
        ends[name] = ((x + dx, y - inset * rise), (far_x - dx, far_y + inset * fall))
    bars = {name: _bar(np.array(a), np.array(b), half, joint, tip) for name, (a, b) in ends.items()}

    def draw(char: str) -> Glyph:
        mask = np.zeros((height + 1, width + 1), np.uint8)
        if char in ".:":
            for y in (height - radius,) if char == "." else (height // 3, height * 7 // 10):
                cv2.circle(mask, (radius, y), radius, 255, -1, cv2.LINE_AA)
            advance = point_advance if char == "." else colon_advance
            return Glyph.of(mask, (advance - gap) // 2 - radius, -height, advance)
        lit = rng.choice(SEGMENTS[char])
        for name in sorted(bars, key=lit.__contains__):
            cv2.fillConvexPoly(mask, bars[name], 255 if name in lit else unlit, cv2.LINE_AA, 4)
        return Glyph.of(mask, 0, -height, width + gap)

    drawn = {char: draw(char) for char in sorted(set(text))}
    return [drawn[char] for char in text]


def _bar(start: np.ndarray, end: np.ndarray, half: float, joint: float, tip: float) -> np.ndarray:
    """A hexagon, in sixteenths of a pixel."""
    along = np.sign(end - start)
    across, start, end = along[::-1] * half, start + along * joint, end - along * joint
    near, far = start + along * tip, end - along * tip
    corners = (start, near + across, far + across, end, far - across, near - across)
    return (16 * np.array(corners)).round().astype(np.int32)


@functools.cache
def _dot_shapes() -> dict[str, list[np.ndarray]]:
    shapes = defaultdict(list)
    for line in Path(__file__).with_name("dot_font.txt").read_text("utf-8").splitlines():
        char, *rows = line.split()
        shapes[char].append(255 * np.array([list(map(int, row)) for row in rows], np.uint8))
    return dict(shapes)
