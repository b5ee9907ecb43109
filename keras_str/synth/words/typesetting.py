"""Setting one line of print: type, screen pixels, a thermal head, dots or segments."""

from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from keras_str.lettering.glyphs import Glyph, extent, line_boxes, stamp
from keras_str.synth.fonts import CAP_HEIGHT, Font
from keras_str.synth.texts.typography import TYPOGRAPHIC, curled
from keras_str.synth.textures import white_noise
from keras_str.text.direction import arrangement

SCREEN_CAP_HEIGHTS = (8, 9, 11, 13)
WIDEST_PROPORTIONAL_SPACE = 0.6


@dataclass(frozen=True)
class TypesetLine:
    """`ink` is `(H, W)` uint8 coverage, cut to the ink. The rest is in its pixels."""

    ink: np.ndarray
    boxes: np.ndarray
    baseline: float
    cap_height: float


def typeset(
    text: str, font: Font, cap_height: int, rng: Random, tracking: float = 0.0
) -> TypesetLine:
    """Plain type, with `tracking` in cap heights."""
    glyphs = font_glyphs(as_printed(text, font, rng), font, rng, cap_height, ligatures=not tracking)
    return set_line(text, glyphs, cap_height, rng, tracking)


def as_printed(text: str, font: Font, rng: Random) -> str:
    """Now and then with typographic marks, for a label that keeps the plain ones."""
    if rng.random() < 0.25 and font.characters.issuperset(TYPOGRAPHIC):
        # Other languages' labels have quotes of their own.
        return curled(text, only_apostrophes=not text.isascii())
    return text


def font_glyphs(
    text: str,
    font: Font,
    rng: Random,
    cap_height: int = CAP_HEIGHT,
    smooth: bool = True,
    ligatures: bool = True,
) -> list[Glyph]:
    ligatures = ligatures and smooth and not font.monospaced and rng.random() < 0.7
    return font.shape(text.replace("\t", " "), cap_height / CAP_HEIGHT, smooth, ligatures)


def set_line(
    text: str, glyphs: list[Glyph], cap_height: float, rng: Random, tracking: float | None = None
) -> TypesetLine:
    """`glyphs` run from left to right, and the boxes are in the order of `text`."""
    if tracking is None:
        tracking = rng.choices((0, rng.uniform(-0.04, 0.06), rng.uniform(0, 0.25)), (6, 3, 1))[0]
        if text.isupper() and text.replace(" ", "").isalpha() and rng.random() < 0.2:
            tracking = rng.uniform(0.25, 1.2)  # as in a heading
    tracking *= cap_height
    tracking = tracking if cap_height > 14 else max(round(tracking), 0)
    looseness = 1 if rng.random() < 0.65 else rng.uniform(0.8, 1.7)
    least_space, order = rng.uniform(0.25, 0.34) * cap_height, arrangement(text)[0]
    # Book faces and justified columns set words closer than most fonts do.
    is_tight = cap_height > 10 and tracking <= 0 and rng.random() < 0.35

    def spaced(char: str, glyph: Glyph) -> Glyph:
        gap = max(glyph.advance, least_space) * looseness
        if is_tight and glyph.advance < WIDEST_PROPORTIONAL_SPACE * cap_height:
            gap = least_space - 0.03 * cap_height
        tab = cap_height * rng.uniform(0.5, 5) if char == "\t" else 0
        return glyph._replace(advance=gap + tab)

    pairs = zip(map(text.__getitem__, order), glyphs, strict=True)
    glyphs = [spaced(char, glyph) if char.isspace() else glyph for char, glyph in pairs]
    placed = line_boxes(glyphs, tracking, 0, cap_height * 2 / 3)
    left, top, right, bottom = extent(placed)
    placed -= (left, top) * 2
    ink = np.zeros((max(bottom - top, 1), max(right - left, 1)), np.uint8)
    stamp(ink, glyphs, placed)
    return TypesetLine(ink, placed[np.argsort(order)].astype(np.float32), -float(top), cap_height)


def dotted(line: TypesetLine, rng: Random) -> TypesetLine:
    """Each pixel becomes a dot of ink, or a lit cell."""
    pitch, height, width = 6, *line.ink.shape
    dots = (line.ink > 110) & (white_noise(line.ink.shape, rng) < rng.choice((9, 9, 2.4, 2)))
    ink = np.zeros((height * pitch, width * pitch), np.uint8)
    ink[pitch // 2 :: pitch, pitch // 2 :: pitch] = 255 * dots
    shape = cv2.MORPH_ELLIPSE if rng.random() < 0.75 else cv2.MORPH_RECT
    ink = cv2.dilate(ink, cv2.getStructuringElement(shape, (rng.choice((3, 4, 5, 5, 6, 7)),) * 2))
    return TypesetLine(ink, line.boxes * pitch, line.baseline * pitch, line.cap_height * pitch)


def burnt(line: TypesetLine, rng: Random) -> TypesetLine:
    """A thermal head's square pixels: perhaps doubled for bold, faded, or dead in a column."""
    ink = line.ink
    if rng.random() < 0.4:
        ink = cv2.dilate(ink, np.ones((1, 2), np.uint8))
    ink = cv2.resize(ink, None, fx=2, fy=2, interpolation=cv2.INTER_NEAREST)
    if rng.random() < 0.45:
        grain = cv2.GaussianBlur(white_noise(ink.shape, rng), (3, 3), 0.9)
        strength = rng.uniform(0.6, 1.3) + grain * rng.uniform(0.4, 1.1)
        ink = (ink * strength.clip(0, 1)).astype(np.uint8)
    if rng.random() < 0.25:
        ink[:, white_noise((1, ink.shape[1]), rng)[0] > rng.uniform(1.4, 2.4)] //= 6
    if rng.random() < 0.1:
        ink[rng.randrange(len(ink))] //= 6
    return TypesetLine(ink, line.boxes * 2, line.baseline * 2, line.cap_height * 2)
