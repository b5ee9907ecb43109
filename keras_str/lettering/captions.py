"""Writing a reading on a picture, in whichever installed font has its script."""

import functools
import logging
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from keras_str.lettering.font_files import find_font_files, shaper
from keras_str.lettering.glyphs import extent, line_boxes, stamp
from keras_str.lettering.shaping import shape

log = logging.getLogger(__name__)


def caption(text: str, size: int, fonts: Sequence[Path] = ()) -> Image.Image:
    """The coverage of `text`, as high as its ink needs. `fonts` are tried after the system's."""
    text = "".join(char if char.isprintable() else " " for char in text) or " "
    glyphs = shape(text, _font_for(frozenset(c for c in text if not c.isascii()), (*fonts,)), size)
    boxes = line_boxes(glyphs, 0, 0.25 * size, 0.75 * size)
    least = (0, round(-0.8 * size), 1, round(0.22 * size))
    left, top, right, bottom = extent(np.vstack([boxes, least]))
    ink = np.zeros((bottom - top + 2, right - left + 2), np.uint8)
    stamp(ink, glyphs, boxes - (left - 1, top - 1) * 2)
    return Image.fromarray(ink)


@functools.lru_cache(maxsize=1024)
def _font_for(characters: frozenset[str], others: tuple[Path, ...]) -> Path | None:
    def lacking(font: Path | None) -> int:
        return sum(not shaper(font).get_nominal_glyph(ord(char)) for char in characters)

    if not lacking(None):
        return None
    fonts = (None, *_system_fonts(), *others)
    if whole := next((font for font in fonts if not lacking(font)), None):
        return whole
    _warn_once()
    return min(fonts, key=lacking)


@functools.cache
def _system_fonts() -> list[Path]:
    """The plainest first."""

    def fancy(path: Path) -> tuple[bool, bool]:
        styled = re.search("bold|italic|obli|mono|thin|light|black|cond", path.name, re.I)
        return bool(styled), "sans" not in path.name.lower()

    return sorted((p for p in find_font_files(None) if p.suffix.lower() != ".woff"), key=fancy)


@functools.cache
def _warn_once() -> None:
    log.warning("no installed font has some captions' letters; on Debian, install fonts-noto")
