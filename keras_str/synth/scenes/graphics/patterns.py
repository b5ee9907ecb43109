"""Halftone, codes, windows and ornaments. Each function gives coverage of a `(height, width)`."""

import math
from random import Random

import cv2
import numpy as np

from keras_str.data.augment.halftone import dot_screen
from keras_str.lettering.glyphs import paste
from keras_str.synth.scenes.graphics.icons import icon
from keras_str.synth.textures import smooth_field, surface, white_noise
from keras_str.synth.words.blanks import blank_ink

Shape = tuple[int, int]


def any_pattern(shape: Shape, rng: Random) -> np.ndarray:
    return rng.choices(list(PATTERNS), list(PATTERNS.values()))[0](shape, rng)


def picture(shape: Shape, rng: Random) -> np.ndarray:
    """Continuous tones, as of a photo."""
    zoom = rng.uniform(1, 5)
    detail = surface(tuple(math.ceil(side / zoom) for side in shape), rng)
    detail = cv2.resize(detail, shape[::-1]) * rng.uniform(0, 0.3)
    return (0.5 + smooth_field(shape, rng) * rng.uniform(0.2, 0.6) + detail).clip(0, 1)


def halftone(shape: Shape, rng: Random) -> np.ndarray:
    """A picture as dots, lines or dither."""
    tones, kind = picture(shape, rng), rng.random()
    if kind < 0.15:
        return (tones > 0.5 + white_noise(shape, rng) * 0.3).astype(np.float32)
    degrees = rng.choice((0, 45, rng.uniform(0, 180)))
    return dot_screen(tones, 2 ** rng.uniform(1.5, 4.3), degrees, as_lines=kind < 0.3)


def matrix_code(shape: Shape, rng: Random) -> np.ndarray:
    """Like a QR code, a Data Matrix or a stacked barcode. It encodes nothing."""
    kind = rng.random()
    count = min(rng.choice((21, 25, 29, 37, 49)), max(min(shape), 16))
    cells = (white_noise((count, count), rng) > 0).astype(np.float32)
    if kind < 0.65:
        rings = np.abs(np.indices((8, 8)) - 3).max(axis=0)
        for corner in (cells, cells[::-1], cells[:, ::-1]):
            corner[:8, :8] = (rings < 2) | (rings == 3)
    elif kind < 0.85:
        cells[0] = cells[:, -1] = np.arange(count) % 2
        cells[-1] = cells[:, 0] = 1
    else:
        cells[:, :6] = cells[:, -6:] = (1, 1, 0, 1, 0, 1)
        return cv2.resize(cells[: count // 2], shape[::-1], interpolation=cv2.INTER_NEAREST)
    ink, side = np.zeros(shape, np.float32), min(shape)
    left = rng.randint(0, shape[1] - side)
    large = cells.repeat(8, axis=0).repeat(8, axis=1)
    ink[:side, left : left + side] = cv2.resize(large, (side, side), interpolation=cv2.INTER_AREA)
    return ink


def barcode(shape: Shape, rng: Random) -> np.ndarray:
    widths = [rng.randint(1, 4) for _ in range(max(int(shape[1] / rng.uniform(2.5, 8)), 9) | 1)]
    bars = np.repeat(1 - np.arange(len(widths), dtype=np.float32) % 2, widths).repeat(4)
    return cv2.resize(bars[None], (shape[1], 1), None, 0, 0, cv2.INTER_AREA).repeat(shape[0], 0)


def windows(shape: Shape, rng: Random) -> np.ndarray:
    """A building's front, or keys or vents: rows of one opening, some of them lit."""
    width = int(2 ** rng.uniform(2.3, 5.3))
    height, stroke = round(width * rng.uniform(0.6, 2.2)), rng.choice((-1, -1, 1, 2))
    opening = np.zeros((height, width), np.float32)
    cv2.rectangle(opening, (0, 0), (width - 1, height - 1), 1, stroke)
    if stroke < 0 and rng.random() < 0.3:  # an arch
        opening[: width // 2] = 0
        cv2.circle(opening, (width // 2,) * 2, width // 2, 1, -1)
    if width > 9:
        down, along = rng.randint(1, 3), rng.randint(1, 3)
        opening[height // down : -2 : height // down] = stroke > 0
        opening[:, width // along : -2 : width // along] = stroke > 0
    gaps = [max(round(side * rng.uniform(0.15, 1.2)), 2) for side in (height, width)]
    return _repeated(opening, gaps, shape, rng.choice((0, 0.8)), rng)


def railings(shape: Shape, rng: Random) -> np.ndarray:
    """Rows of posts with rails or knobs."""
    height, step = rng.randint(min(16, shape[0]), min(shape[0], 90)), rng.randint(5, 22)
    post, weight = np.zeros((height, step), np.float32), rng.randint(1, max(step // 3, 1))
    post[:, (step - weight) // 2 :][:, :weight] = 1
    for _ in range(rng.randint(1, 3)):
        post[rng.randrange(height) :][:weight] = 1
    if rng.random() < 0.4:
        cv2.circle(post, (step // 2, rng.choice((step // 2, height // 2))), step // 3, 1, -1)
    return _repeated(post, [rng.randint(4, height + 4), 0], shape, 0, rng)


def icon_rows(shape: Shape, rng: Random) -> np.ndarray:
    """A toolbar's different icons, or a border's repeated one."""
    side = min(int(2 ** rng.uniform(3.2, 5.8)), *shape)
    gaps = [round(side * rng.uniform(0.3, 1.5)), round(side * rng.uniform(0.1, 1.2))]
    icons = [icon(side, rng) for _ in range(rng.choice((1, 10, 10)))]
    ink = np.zeros(shape, np.float32)
    for y in range(0, shape[0] - side + 1, side + gaps[0]):
        for x in range(0, shape[1] - side + 1, side + gaps[1]):
            ink[y : y + side, x : x + side] = rng.choice(icons)
    return ink


def curves(shape: Shape, rng: Random) -> np.ndarray:
    """Contours, as of a map, foliage or a guilloche."""
    knots = white_noise(tuple(max(int(n / 2 ** rng.uniform(3.5, 6)), 2) for n in shape), rng)
    heights = cv2.resize(knots, shape[::-1], interpolation=cv2.INTER_CUBIC)
    return ((np.cos(heights * rng.uniform(2, 9)) - rng.uniform(0, 0.8)) * 4).clip(0, 1)


def clutter(shape: Shape, rng: Random) -> np.ndarray:
    return cv2.resize(blank_ink(rng), shape[::-1])


def _repeated(
    tile: np.ndarray, gaps: list[int], shape: Shape, fading: float, rng: Random
) -> np.ndarray:
    """Whole tiles only, since the stub of a window is a letter."""
    tile = np.pad(tile, [(0, gap) for gap in gaps])
    counts = tuple(max(side // step, 1) for side, step in zip(shape, tile.shape, strict=True))
    strengths = 1 - fading * white_noise(counts, rng).clip(0, 1)
    ink = np.zeros(shape, np.float32)
    paste(ink, np.kron(strengths, tile), 0, 0)
    return ink


PATTERNS = {
    halftone: 3.0,
    matrix_code: 2.5,
    barcode: 1.5,
    windows: 3.0,
    railings: 1.5,
    icon_rows: 3.0,
    curves: 1.0,
    picture: 1.0,
    clutter: 2.5,
}
