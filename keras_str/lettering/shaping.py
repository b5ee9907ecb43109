"""Setting text through HarfBuzz: joining, marks, kerning, ligatures and direction."""

import functools
import math
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import uharfbuzz as hb

from keras_str.lettering.font_files import shaper
from keras_str.lettering.glyphs import Glyph, cluster_ink, glyph
from keras_str.text.direction import arrangement
from keras_str.text.scripts import JOINED, foreign_script, is_mark, script_of

# Fonts for programmers turn != into another sign through these.
NO_LIGATURES = {"liga": False, "clig": False, "calt": False}


def shape(
    text: str, font: Path | None, size: int, smooth: bool = True, ligatures: bool = True
) -> list[Glyph]:
    """A glyph for each character, from left to right: `arrangement` says whose each is.

    The letters of a ligature share out its ink. A letter and its marks each have the whole of
    theirs. Digits and signs that the font lacks come from Pillow's own.
    """
    glyphs: list[Glyph] = []
    for run, leftward, is_foreign, path in _runs(text, font) if text else ():
        buffer, face = hb.Buffer(), shaper(path)
        buffer.add_codepoints(list(map(ord, run)))
        buffer.direction = "rtl" if leftward else "ltr"
        buffer.language = "und"  # not the machine's, so that a seed draws the same everywhere
        buffer.guess_segment_properties()
        hb.shape(face, buffer, None if ligatures or is_foreign else NO_LIGATURES)
        infos, places = buffer.glyph_infos, buffer.glyph_positions
        plain = None if is_foreign or leftward else _kerned(run, infos, places, path, size, smooth)
        if plain:
            glyphs += plain
            continue
        placed = zip(infos, places, strict=True)
        clusters = [(at, list(parts)) for at, parts in groupby(placed, lambda p: p[0].cluster)]
        starts = sorted(at for at, _ in clusters)
        ends = dict(zip(starts, [*starts[1:], len(run)], strict=True))
        for at, parts in clusters:
            glyphs += _cluster(run[at : ends[at]], parts, path, size, smooth, is_foreign)
    return glyphs


def _runs(text: str, font: Path | None) -> Iterator[tuple[str, bool, bool, Path | None]]:
    """From left to right, in typed order each: whether it runs leftward or is foreign, its font."""
    if not foreign_script(text) and shaper(font).get_nominal_glyph(ord("a")):
        yield text, False, False, font
        return
    keyed, script = [], foreign_script(text)
    for index, leftward in zip(*arrangement(text), strict=True):
        char = text[index]
        script = script_of(char) or script
        lacking = char.isascii() and not shaper(font).get_nominal_glyph(ord(char))
        keyed.append((index, (leftward, script, None if lacking else font)))
    for (leftward, script, path), run in groupby(keyed, lambda entry: entry[1]):
        yield "".join(text[i] for i, _ in sorted(run)), leftward, script not in "LATIN", path


def _kerned(
    chars: str, infos: list[Any], places: list[Any], font: Path | None, size: int, smooth: bool
) -> list[Glyph] | None:
    """The characters' own hinted glyphs, unless shaping joined or replaced any."""
    if not len(chars) == len(infos) == len({info.cluster for info in infos}):
        return None
    known, glyphs = _own_glyphs(font, size, smooth), []
    for char, info, place in zip(chars, infos, places, strict=True):
        number, usual_advance, unit, plain = known(char)
        if number != info.codepoint and not char.isspace():
            return None
        kerning = (place.x_advance - usual_advance) * unit * size
        glyphs.append(Glyph(*plain[:3], plain.advance + kerning) if kerning else plain)
    return glyphs


def _cluster(
    chars: str, parts: list[Any], font: Path | None, size: int, smooth: bool, is_foreign: bool
) -> list[Glyph]:
    is_simple = len(chars) == len(parts) == 1 and (not is_foreign or chars.isspace())
    if is_simple and (plain := _kerned(chars, [parts[0][0]], [parts[0][1]], font, size, smooth)):
        return plain
    pen, drawn = 0, []
    for info, place in parts:
        drawn.append((info.codepoint, pen + place.x_offset, place.y_offset))
        pen += place.x_advance
    ink = cluster_ink(font, size, tuple(drawn), smooth)
    advance = pen * size / shaper(font).face.upem
    if is_joined := script_of(chars[0]) in JOINED and not chars[0].isdigit():
        advance = math.floor(advance + 0.3)  # rounding up would open the joins
    pieces = [ink._replace(attached=True)] * len(chars)
    if not any(map(is_mark, chars)) and (width := ink.mask.shape[1]) >= 2 * len(chars):
        cuts = [width * index // len(chars) for index in range(len(chars) + 1)]
        strips = (Glyph.of(ink.mask[:, a:b], ink.left + a, ink.top, 0) for a, b in pairwise(cuts))
        pieces = [(strip if strip.mask.size else ink)._replace(attached=True) for strip in strips]
    return [*pieces[:-1], pieces[-1]._replace(advance=advance, attached=is_joined or not advance)]


@functools.lru_cache(maxsize=8192)
def _own_glyphs(
    font: Path | None, size: int, smooth: bool
) -> Callable[[str], tuple[int, int, float, Glyph]]:
    """A character's glyph number, its advance in the font's units, that unit in ems, its ink."""
    face = shaper(font)

    @functools.lru_cache(maxsize=256)
    def own(char: str) -> tuple[int, int, float, Glyph]:
        number = face.get_nominal_glyph(ord(char)) or 0
        ink = glyph(font, size, char, smooth)
        return number, face.get_glyph_h_advance(number), 1 / face.face.upem, ink

    return own
