"""Cutting a long line into pieces that a word model can read."""

from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PIL import Image

# Lengths are in heights of the line's ink.
WIDEST_PIECE = 9.0
NARROWEST_SPACE, CLEAR_SPACE = 0.2, 0.3
MARGIN = 0.2
WIDE_SPACE = 0.6
# With a space between two characters, their centres lie this much further apart than is usual.
SPACED_PITCH = 1.24


class Gap(IntEnum):
    """What lies before a piece."""

    NONE = 0
    WIDE = 1
    WIDENS_THE_PITCH = 2


class Piece(NamedTuple):
    box: tuple[int, int, int, int]
    gap: Gap


def split_line(image: Image.Image) -> list[Piece]:
    """Cut at the spaces, and then between letters until every piece is short enough."""
    pixels = np.asarray(image.convert("L"), np.float32)
    contrast = np.abs(pixels - np.median(pixels))
    ink = contrast > 0.4 * np.percentile(contrast, 99.5)
    ink[ink.mean(axis=1) > 0.9] = False  # an underline would hide every gap
    rows, columns = np.flatnonzero(ink.any(axis=1)), np.flatnonzero(ink.any(axis=0))
    if not len(rows):
        return []
    height = max(rows[-1] + 1 - rows[0], 8)
    breaks = np.flatnonzero(np.diff(columns) > 1)
    gaps = np.stack([columns[breaks] + 1, columns[breaks + 1]], axis=1)
    widths = gaps[:, 1] - gaps[:, 0]
    wide = widths >= _space_width(widths, height)
    edges = [columns[0], *gaps[wide].ravel(), columns[-1] + 1]
    centres = np.reshape([columns[0], *gaps.ravel(), columns[-1] + 1], (-1, 2)).mean(axis=1)
    pitches = np.diff(centres)
    usual = np.percentile(pitches[~wide], 75) if not wide.all() else np.inf
    clear = (pitches >= SPACED_PITCH * usual) | (widths >= WIDE_SPACE * height)
    kinds = [Gap.NONE, *(Gap.WIDENS_THE_PITCH if c else Gap.WIDE for c in clear[wide])]

    margin = round(MARGIN * height)
    pieces: list[Piece] = []
    top, bottom = max(rows[0] - margin, 0), min(rows[-1] + 1 + margin, image.height)
    darkness = contrast.sum(axis=0)
    for start, end, gap in zip(edges[::2], edges[1::2], kinds, strict=True):
        inner = _cuts(darkness, start, end, WIDEST_PIECE * height)
        cuts = [max(start - margin, 0), *inner, min(end + margin, image.width)]
        for index, (left, right) in enumerate(pairwise(cuts)):
            box = (int(left), int(top), int(right), int(bottom))
            pieces.append(Piece(box, Gap.NONE if index else gap))
    return pieces


def _space_width(widths: np.ndarray, height: int) -> float:
    """The width that best divides the gaps into two groups, if the wider are clearly spaces."""
    ordered = np.sort(np.minimum(widths, height)).astype(float)
    if len(ordered) < 2:
        return 0.5 * height
    below = np.arange(1, len(ordered))
    narrow = ordered.cumsum()[:-1] / below
    wide = ordered[::-1].cumsum()[-2::-1] / below[::-1]
    split = int(np.argmax(below * below[::-1] * (wide - narrow) ** 2))
    # Modest gaps have to stand out more, since a narrow digit leaves those too.
    if wide[split] < narrow[split] * (1.7 if wide[split] >= CLEAR_SPACE * height else 2.5):
        return np.inf
    return max(ordered[split + 1], NARROWEST_SPACE * height)


def _cuts(darkness: np.ndarray, start: int, end: int, widest: float) -> list[int]:
    if end - start <= widest:
        return []
    third = (end - start) // 3
    cut = start + third + int(darkness[start + third : end - third].argmin())
    return [*_cuts(darkness, start, cut, widest), cut, *_cuts(darkness, cut, end, widest)]
