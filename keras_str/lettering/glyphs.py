"""The ink of one character, or of a cluster of a font's glyphs."""

import functools
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import uharfbuzz as hb
from PIL import Image, ImageFont

from keras_str.lettering.font_files import pillow_face, shaper

NO_INK = np.zeros((0, 0), np.uint8)


class Glyph(NamedTuple):
    """Ink, placed relative to the pen's position on the baseline.

    Nothing may come between an `attached` one and the next.
    """

    mask: np.ndarray
    left: int
    top: int
    advance: float
    attached: bool = False

    @classmethod
    def of(cls, mask: np.ndarray, left: int, top: int, advance: float) -> "Glyph":
        """With `mask` cut to its ink."""
        x, y, right, bottom = (mask.size and Image.fromarray(mask).getbbox()) or (0, 0, 0, 0)
        return cls(mask[y:bottom, x:right], left + x, top + y, advance)


@functools.lru_cache(maxsize=600_000)
def glyph(font_path: Path | None, size: int, char: str, smooth: bool) -> Glyph:
    """Hinted, as screens and printers draw it."""
    try:
        return draw_character(pillow_face(font_path, size), char, smooth)
    except OSError:  # FreeType refuses a damaged glyph; without ink, another font is chosen
        return Glyph(NO_INK, 0, 0, 0.0)


def draw_character(face: ImageFont.FreeTypeFont, char: str, smooth: bool = True) -> Glyph:
    mode = "L" if smooth else "1"
    bitmap, (left, top) = face.getmask2(char, mode=mode, anchor="ls")
    advance = face.getlength(char, mode)
    # Some fonts keep a ligature in the space's slot.
    if char.isspace() or not (box := bitmap.getbbox()):
        return Glyph(NO_INK, left, top, advance)
    ink = Image.new("L", (box[2] - box[0], box[3] - box[1]), None)
    ink.im.paste(bitmap.crop(box), (0, 0, *ink.size))  # bytes(bitmap) goes pixel by pixel
    mask = np.frombuffer(ink.tobytes(), np.uint8).reshape(ink.size[::-1])
    return Glyph(mask, left + box[0], top + box[1], advance)


@functools.lru_cache(maxsize=200_000)
def cluster_ink(
    font_path: Path | None, size: int, parts: tuple[tuple[int, int, int], ...], smooth: bool
) -> Glyph:
    """`parts` are glyph numbers, each with its (x, y) in the font's units. It has no advance."""
    font, raster = shaper(font_path), hb.RasterDraw()
    scale = size / font.face.upem
    for number, x, y in parts:
        raster.transform = (scale, 0, 0, scale, x * scale, y * scale)
        raster.draw_glyph(font, number)
    image = raster.render()
    if image is None or not image.buffer:
        return Glyph(NO_INK, 0, 0, 0.0)
    box = image.extents
    mask = np.frombuffer(image.buffer, np.uint8).reshape(box.height, -1)[::-1, : box.width]
    mask = np.ascontiguousarray(mask if smooth else (mask > 90) * np.uint8(255))
    return Glyph.of(mask, box.x_origin, -box.y_origin - box.height, 0.0)


def line_boxes(glyphs: list[Glyph], spacing: float, least_space: float, rise: float) -> np.ndarray:
    """Each glyph's box with the pen starting at (0, 0). A space spans its gap, `rise` high."""
    boxes, pen = [], 0.0
    for mask, left, top, advance, attached in glyphs:
        height, width = mask.shape
        if width:
            left += round(pen)
            boxes.append((left, top, left + width, top + height))
            pen += advance if attached else advance + spacing
        else:
            gap = advance if attached else max(advance, least_space) + 2 * max(spacing, 0)
            boxes.append((round(pen), -round(rise), round(pen + gap), 0))
            pen += gap
    return np.array(boxes)


def extent(boxes: np.ndarray) -> tuple[Any, Any, Any, Any]:
    """The box around them all. On so few, Python's `min` is quicker than NumPy's."""
    lefts, tops, rights, bottoms = boxes.T.tolist()
    return min(lefts), min(tops), max(rights), max(bottoms)


def stamp(ink: np.ndarray, glyphs: list[Glyph], boxes: np.ndarray) -> None:
    for shape, (left, top, _, _) in zip(glyphs, boxes.tolist(), strict=True):
        paste(ink, shape.mask, left, top)


def paste(ink: np.ndarray, piece: np.ndarray, x: int, y: int) -> None:
    """Add as much of `piece` as falls on `ink`."""
    area = ink[max(y, 0) : max(y + len(piece), 0), max(x, 0) : max(x + piece.shape[1], 0)]
    seen = piece[max(-y, 0) :, max(-x, 0) :][: area.shape[0], : area.shape[1]]
    np.maximum(area, seen, out=area)
