"""Choosing a font that can set a text."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from pathlib import Path
from random import Random

import numpy as np

from keras_str.errors import DataError
from keras_str.synth.fonts import Font, glyph
from keras_str.text.charset import plain_letter


class FontChoice:
    """Draws fonts by their `appeal`, or only the `most` appealing."""

    def __init__(
        self, fonts: Sequence[Font], appeal: Callable[[Font], float], most: int | None = None
    ) -> None:
        # A family of sixty weights should count for more than one of two, but not thirty times.
        relatives = Counter(group for font in fonts for group in _groups(font))

        def weight(font: Font) -> float:
            return appeal(font) * math.prod(relatives[group] ** -0.35 for group in _groups(font))

        self._all = fonts
        self._fonts = sorted(fonts, key=weight, reverse=True)[:most]
        self._cumulative = list(accumulate(map(weight, self._fonts)))

    def with_text(self, draw: Callable[[Random], str], rng: Random) -> tuple[str, Font]:
        """A text from `draw` that some font can set, and that font."""
        for _ in range(100):
            text = draw(rng)
            if font := self.font_for(text.replace("\t", " "), rng):
                return text, font
        raise DataError(f"no font can draw texts such as {text!r}; pass --fonts with one that can")

    def font_for(self, text: str, rng: Random) -> Font | None:
        shouts = text[1:] != text[1:].lower()
        for _ in range(12):
            (font,) = rng.choices(self._fonts, cum_weights=self._cumulative)
            if can_set(text, font) and not (shouts and font.ornate_capitals):
                return font
        # Perhaps few fonts have this script.
        covering = [font for font in self._all if font.characters.issuperset(text)]
        rng.shuffle(covering)
        return next((font for font in covering if can_set(text, font)), None)


def can_set(text: str, font: Font) -> bool:
    if font.capitals_only and text != text.upper():
        return False
    return font.characters.issuperset(text) and all(_has_own_ink(c, font) for c in set(text))


def _has_own_ink(char: str, font: Font) -> bool:
    """Some fonts fill the slot of an accented letter with the plain one."""
    mask, plain = glyph(font.path, font.size, char, True).mask, plain_letter(char)
    if plain != char and np.array_equal(mask, glyph(font.path, font.size, plain, True).mask):
        return False
    return char.isspace() or bool(mask.size)


def _groups(font: Font) -> tuple[str, Path | None]:
    """Relatives share the start of their name, or their folder."""
    return font.family[:6].lower(), font.path.parent if font.path else None
