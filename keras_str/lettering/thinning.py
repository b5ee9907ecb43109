"""The path of a pen through a glyph."""

import functools

import cv2
import numpy as np

from keras_str.lettering.glyphs import Glyph

# A pixel's eight neighbours as the bits of a byte, clockwise from the one above it.
_BITS = np.array([[128, 1, 2], [64, 0, 4], [32, 16, 8]], np.float32)


def thinned(glyph: Glyph) -> Glyph:
    """With strokes one pixel wide (Zhang and Suen 1984), in a mask of the same size."""
    if not glyph.mask.size:
        return glyph
    return glyph._replace(mask=_skeleton(glyph.mask.tobytes(), len(glyph.mask)))


@functools.lru_cache(maxsize=60_000)
def _skeleton(mask: bytes, rows: int) -> np.ndarray:
    coverage = np.frombuffer(mask, np.uint8).reshape(rows, -1)
    ink, count = (coverage > min(48, coverage.max() // 2)).astype(np.uint8), -1
    while count != (count := cv2.countNonZero(ink)):
        for stays in _tables():
            around = cv2.filter2D(ink, -1, _BITS, borderType=cv2.BORDER_CONSTANT)
            remaining = ink & stays[around]
            # The method would erase a dot of two by two, such as an i's.
            near = cv2.dilate(remaining, np.ones((3, 3), np.uint8))
            ink = np.where(near, remaining, ink)
    return ink * np.uint8(255)


@functools.cache
def _tables() -> np.ndarray:
    """For each of the two passes, by a pixel's neighbours: whether it stays."""
    bits = np.arange(256)[:, None] >> np.arange(8) & 1
    north, east, south, west = bits[:, ::2].T
    rises = (bits < np.roll(bits, -1, axis=1)).sum(axis=1)
    # At least three neighbours (Lü and Wang 1986), or else a diagonal stroke is eaten away.
    is_edge = (rises == 1) & (bits.sum(axis=1) >= 3) & (bits.sum(axis=1) <= 6)
    inner = (east & south & (north | west), north & west & (east | south))
    return np.array([~is_edge | (side > 0) for side in inner], np.uint8)
