"""Choosing a font that can set a text."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from random import Random

import numpy as np

from keras_str.errors import DataError
from keras_str.lettering.glyphs import glyph
from keras_str.synth.fonts import CAP_HEIGHT, Font
from keras_str.text.charset import plain_letter
from keras_str.text.scripts import foreign_script, script_of

# A font must draw each of these otherwise than its neighbour, and a dash clearly longer.
CURLY, SHORTER_DASH = dict(zip("‘’“”º", "''\"\"°", strict=True)), {"–": "-", "—": "–"}


class Lenders:
    """Fonts that supply the `rare` characters to those that lack them, as a browser's do."""

    def __init__(self, fonts: Sequence[Font], rare: frozenset[str]) -> None:
        self._fonts, self.rare = fonts, rare
        self._with: dict[str, tuple[list[Font], list[float]]] = {}

    def font_for(self, characters: str, rng: Random) -> Font | None:
        if (first := characters[0]) not in self._with:
            able = [(f, (f.plainness + 1e-4) ** 0.3) for f in self._fonts if first in f.characters]
            self._with[first] = _cumulative(able)
        fonts, weights = self._with[first]
        drawn = rng.choices(fonts, cum_weights=weights, k=6) if fonts else ()
        return next((font for font in drawn if can_set(characters, font)), None)


class FontChoice:
    """Draws fonts by their `appeal`, or only the `most` appealing."""

    def __init__(
        self,
        fonts: Sequence[Font],
        appeal: Callable[[Font], float],
        most: int | None = None,
        lenders: Lenders | None = None,
    ) -> None:
        self._lenders = lenders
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
        if not self._lenders or self._lenders.rare.isdisjoint(text):
            return self._whole(text, rng)
        rare = "".join(char for char in text if char in self._lenders.rare)
        font = self._whole("".join(char for char in text if char not in rare), rng)
        if font is None or can_set(rare, font):
            return font
        if (lender := self._lenders.font_for(rare, rng)) is None:
            return None
        # Or else a change of font would be what gives a rare character away.
        if not font.handwritten and rng.random() < 0.6 and can_set(text, lender):
            return lender
        return replace(font, lender=lender, borrowed=rare)

    def _whole(self, text: str, rng: Random) -> Font | None:
        fonts, weights = self._for_script(foreign_script(text))
        for _ in range(12 * bool(fonts)):
            (font,) = rng.choices(fonts, cum_weights=weights)
            if can_set(text, font) and not (font.ornate_capitals and _shouts(text)):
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


def _shouts(text: str) -> bool:
    """Whether it has a capital that is no word's initial."""
    return any(char.isupper() and before.isalnum() for before, char in pairwise(text))


def can_set(text: str, font: Font) -> bool:
    if font.capitals_only and text != text.upper():
        return False
    if not font.characters.issuperset(text):
        return False
    return all(_has_own_ink(char, font.path, font.size) for char in set(text))


@functools.lru_cache(maxsize=600_000)
def _has_own_ink(char: str, font: Path | None, size: int) -> bool:
    """Some fonts fill an accented letter's slot with the plain one, or a mark's with a letter."""
    mask, plain = glyph(font, size, char, True).mask, CURLY.get(char) or plain_letter(char)
    if plain != char and np.array_equal(mask, glyph(font, size, plain, True).mask):
        return False
    if shorter := SHORTER_DASH.get(char):
        return mask.shape[1] > 1.25 * glyph(font, size, shorter, True).mask.shape[1]
    if char in "_-." and len(mask) > CAP_HEIGHT / 2:
        return False
    return not char.isprintable() or char.isspace() or bool(mask.size)


def _groups(font: Font) -> tuple[str, Path | None]:
    """Relatives share the start of their name, or their folder."""
    return font.family[:6].lower(), font.path.parent if font.path else None
