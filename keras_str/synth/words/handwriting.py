"""Turning a handwriting font's even line into one that a hand might have written."""

import functools
import math
from dataclasses import replace
from pathlib import Path
from random import Random

import cv2
import numpy as np

from keras_str.lettering.glyphs import Glyph, extent, glyph, line_boxes, stamp
from keras_str.lettering.thinning import thinned
from keras_str.synth.fonts import CAP_HEIGHT, Font
from keras_str.synth.textures import white_noise
from keras_str.synth.words.typesetting import TypesetLine
from keras_str.synth.words.warp import CORNERS, WarpedWord
from keras_str.text.direction import arrangement
from keras_str.text.scripts import foreign_script

X_HEIGHT, MARGIN = 18, 12
MOST_CELLS = 16


def write(text: str, font: Font, second: Font | None, rng: Random) -> TypesetLine:
    """The writer forms some of the letters as the `second` font does."""
    font, is_latin = _sized(font), not foreign_script(text)
    in_cells = is_latin and len(text) <= MOST_CELLS and not font.ornate_capitals
    in_cells = in_cells and rng.random() < (0.35 if text == text.upper() else 0.03)
    if second and is_latin:
        borrowed = "".join(char for char in dict.fromkeys(text) if rng.random() < 0.35)
        font = replace(font, lender=_sized(second), borrowed=borrowed)
    glyphs = font.shape(text, ligatures=not in_cells)
    is_thinned = rng.random() < 0.7
    glyphs = list(map(thinned, glyphs)) if is_thinned else glyphs
    order, mess = arrangement(text)[0], rng.uniform(0.3, 1.3)
    pitch = max(CAP_HEIGHT, *(g.mask.shape[1] for g in glyphs)) * rng.uniform(1.1, 1.4)
    if in_cells:
        glyphs = [_in_cell(g, pitch, rng) for g in glyphs]
    else:
        glyphs = _spaced(glyphs, "".join(text[at] for at in order), mess, rng)

    boxes = line_boxes(glyphs, 0, 0, X_HEIGHT)
    slant = rng.gauss(0, 0.05) if in_cells else min(max(rng.gauss(0.04, 0.2), -0.35), 0.5)
    left, top, right, bottom = extent(boxes)
    left, right = (0, round(pitch * len(text))) if in_cells else (left, right)
    top, bottom = min(top, -CAP_HEIGHT), max(bottom, 0)
    x, y = MARGIN + round(abs(slant) * max(-top, bottom)) - left, MARGIN - top
    boxes += (x, y, x, y)
    ink = np.zeros((y + bottom + MARGIN, 2 * x + left + right), np.uint8)
    stamp(ink, glyphs, boxes)
    ink, moved = _unsteady(ink, boxes, y, slant, mess / (2 if in_cells else 1), rng)
    ink = _inked(ink, is_thinned, rng)
    if in_cells:
        _add_cells(ink, x + pitch * np.arange(len(text) + 1), y, rng)
    left, top, width, height = cv2.boundingRect(ink)
    moved = (moved - (left, top) * 2)[np.argsort(order)].astype(np.float32)
    return TypesetLine(ink[top : top + height, left : left + width], moved, y - top, CAP_HEIGHT)


def add_ruling(word: WarpedWord, rng: Random) -> None:
    """Ruled or squared paper, or a form's dotted line, which the letters stand on and cross."""
    kind, (height, width) = rng.random(), word.ink.shape
    if kind > 0.3:
        return
    baseline = np.median(word.boxes[:, 3]) * height + rng.uniform(-0.08, 0.2) * word.cap_height
    pitch = word.cap_height * (rng.uniform(0.9, 1.3) if kind < 0.06 else rng.uniform(1.6, 2.6))
    x, y = np.arange(width, dtype=np.float32), np.arange(height, dtype=np.float32)[:, None]
    rules = _stripes(y - np.float32(baseline) - x * rng.gauss(0, 0.004), pitch)
    if kind < 0.06:
        rules = np.maximum(rules, _stripes(x - rng.random() * pitch, pitch)) * 0.5
    elif kind < 0.12:
        rules *= _stripes(x, rng.uniform(3, 6))
    np.maximum(word.ink, rules * rng.uniform(0.25, 0.8), out=word.ink)


def _stripes(places: np.ndarray, pitch: float) -> np.ndarray:
    return (1.2 - abs((places + pitch / 2) % pitch - pitch / 2)).clip(0, 1)


def _sized(font: Font) -> Font:
    """By its small letters, which a script's capitals dwarf."""
    return replace(font, size=font.size if font.capitals_only else _size(font.path, font.size))


@functools.cache
def _size(path: Path | None, size: int) -> int:
    heights = sorted(len(glyph(path, size, char, True).mask) for char in "acemnou")
    return round(size * min(max(X_HEIGHT / max(heights[3], 1), 0.85), 1.7))


def _spaced(glyphs: list[Glyph], text: str, mess: float, rng: Random) -> list[Glyph]:
    space, tracking = X_HEIGHT * rng.uniform(0.75, 1.7), rng.choice((0, 0, rng.uniform(-1, 4)))
    before_stops = rng.choice((0, 0, rng.uniform(0, 0.6) * space))
    spaced = []
    for shape, char, following in zip(glyphs, text, f"{text[1:]} ", strict=True):
        advance = shape.advance
        if char.isspace():
            advance = space * rng.uniform(0.8, 1.3) + tracking
        elif not shape.attached:
            advance += tracking + mess * max(rng.gauss(0, 1.2), -1.5)
            advance += before_stops * (following in ".,;:!?" and char.isalpha())
        spaced.append(shape._replace(advance=advance))
    return spaced


def _in_cell(shape: Glyph, pitch: float, rng: Random) -> Glyph:
    room = pitch - shape.mask.shape[1]
    top = shape.top + rng.randint(-2, 1)
    return shape._replace(left=round(room * rng.uniform(0.3, 0.7)), top=top, advance=pitch)


def _add_cells(ink: np.ndarray, edges: np.ndarray, baseline: int, rng: Random) -> None:
    """A box for each character, or a comb's short teeth."""
    cells, bottom = np.zeros_like(ink), baseline + rng.randint(3, 8)
    is_comb, shade, thickness = rng.random() < 0.35, rng.randint(70, 230), rng.randint(1, 2)
    top = bottom - rng.randint(7, 14) if is_comb else baseline - CAP_HEIGHT - rng.randint(4, 9)
    columns = edges.round().astype(int).tolist()
    for column in columns:
        cells[top:bottom, column : column + thickness] = shade
    for row in (bottom,) if is_comb else (top, bottom):
        cells[row : row + thickness, columns[0] : columns[-1] + thickness] = shade
    np.maximum(ink, cells, out=ink)


def _unsteady(
    ink: np.ndarray, boxes: np.ndarray, baseline: int, slant: float, mess: float, rng: Random
) -> tuple[np.ndarray, np.ndarray]:
    """Slant, size and baseline drift along the line, and no letter is formed the same way twice."""
    height, width = ink.shape

    def drift(step: float, reach: float, rows: int = 1) -> np.ndarray:
        knots = white_noise((rows, 2 + round(width / step)), rng).clip(-2, 2) * (reach * mess)
        return cv2.resize(knots, (width, height if rows > 1 else 1), interpolation=cv2.INTER_CUBIC)

    # For each pixel, how far off its ink is fetched.
    columns, rows = np.arange(width, dtype=np.float32), np.arange(height, dtype=np.float32)[:, None]
    below, fine = rows - baseline, 2 + height // 13
    dx = below * (slant + drift(45, 0.07)) + drift(26, 2.0) + drift(12, 1.0, fine)
    dy = (
        below * (drift(30, 0.08) + 0.06) + (drift(120, 1.7) + drift(24, 0.8)) + drift(12, 1.0, fine)
    )

    wanted = points = boxes[:, CORNERS].reshape(-1, 2)
    for _ in range(4):
        x, y = points.round().astype(int).clip(0, (width - 1, height - 1)).T
        points = wanted - np.column_stack([dx[y, x], dy[y, x]])
    quads = points.reshape(-1, 4, 2)
    moved = np.concatenate([quads.min(axis=1), quads.max(axis=1)], axis=1)
    return cv2.remap(ink, columns + dx, rows + dy, cv2.INTER_LINEAR), moved


def _inked(ink: np.ndarray, is_thinned: bool, rng: Random) -> np.ndarray:
    """From a fine liner to a felt tip, with a pressure that comes and goes."""
    spread = 0.55 + 0.75 * rng.random() ** 1.5 if is_thinned else rng.uniform(0.4, 0.7)
    # A line of one pixel peaks at 1 / (spread * sqrt(2 pi)) when it is blurred.
    gain = (
        spread * math.sqrt(math.tau) * rng.uniform(1.3, 2.4)
        if is_thinned
        else rng.uniform(1.2, 1.8)
    )
    knots = white_noise((3, 2 + ink.shape[1] // 16), rng).clip(-1.5, 1.5)
    pressure = cv2.resize(gain * (1 + knots * rng.uniform(0, 0.25)), ink.shape[::-1])
    blurred = cv2.GaussianBlur(ink, (5, 5), spread)
    return cv2.convertScaleAbs(cv2.max(blurred * pressure - 30, 0))
