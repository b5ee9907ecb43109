"""Choosing a font that can set a text."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from pathlib import Path
from random import Random

import numpy as np

from keras_str.errors import DataError
from keras_str.lettering.glyphs import glyph
from keras_str.synth.fonts import CAP_HEIGHT, Font
from keras_str.text.charset import plain_letter
from keras_str.text.scripts import foreign_script, script_of


class FontChoice:
    """Draws fonts by their `appeal`, or only the `most` appealing."""

    def __init__(
        self, fonts: Sequence[Font], appeal: Callable[[Font], float], most: int | None = None
    ) -> None:
        # A family of sixty weights should count for more than one of two, but not thirty times.
        relatives = Counter(group for font in fonts for group in _groups(font))

        def weight(font: Font) -> float:
            return appeal(font) * math.prod(relatives[group] ** -0.35 for group in _groups(font))

        self._all = sorted(((font, weight(font)) for font in fonts), key=lambda entry: -entry[1])
        self._by_script = {"": _cumulative(self._all[:most])}

    def with_text(self, draw: Callable[[Random], str], rng: Random) -> tuple[str, Font]:
        """A text from `draw` that some font can set, and that font."""
        for _ in range(100):
            text = draw(rng)
            if font := self.font_for(text.replace("\t", " "), rng):
                return text, font
        raise DataError(f"no font can draw texts such as {text!r}; pass --fonts with one that can")

    def font_for(self, text: str, rng: Random) -> Font | None:
        shouts = text[1:] != text[1:].lower()
        fonts, weights = self._for_script(foreign_script(text))
        for _ in range(12 * bool(fonts)):
            (font,) = rng.choices(fonts, cum_weights=weights)
            if can_set(text, font) and not (shouts and font.ornate_capitals):
                return font
        covering = [font for font, _ in self._all if font.characters.issuperset(text)]
        rng.shuffle(covering)
        return next((font for font in covering if can_set(text, font)), None)

    def _for_script(self, script: str) -> tuple[list[Font], list[float]]:
        """Appeal is judged by Latin letters, and so says little about other scripts."""
        if script not in self._by_script:
            has = functools.cache(lambda characters: script in map(script_of, characters))
            able = [(font, weight**0.25) for font, weight in self._all if has(font.characters)]
            self._by_script[script] = _cumulative(able)
        return self._by_script[script]


def _cumulative(weighted: list[tuple[Font, float]]) -> tuple[list[Font], list[float]]:
    return [font for font, _ in weighted], list(accumulate(weight for _, weight in weighted))


def can_set(text: str, font: Font) -> bool:
    if font.capitals_only and text != text.upper():
        return False
    if not font.characters.issuperset(text):
        return False
    return all(_has_own_ink(char, font.path, font.size) for char in set(text))


@functools.lru_cache(maxsize=600_000)
def _has_own_ink(char: str, font: Path | None, size: int) -> bool:
    """Some fonts fill an accented letter's slot with the plain one, or a mark's with a letter."""
    mask, plain = glyph(font, size, char, True).mask, plain_letter(char)
    if plain != char and np.array_equal(mask, glyph(font, size, plain, True).mask):
        return False
    if char in "_-." and len(mask) > CAP_HEIGHT / 2:
        return False
    return not char.isprintable() or char.isspace() or bool(mask.size)


def _groups(font: Font) -> tuple[str, Path | None]:
    """Relatives share the start of their name, or their folder."""
    return font.family[:6].lower(), font.path.parent if font.path else None
