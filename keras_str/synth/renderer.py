"""One labelled image from a seed and an index: text, font, layout, warp, paint, camera."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from random import Random

import numpy as np

from keras_str.data.sample import Sample
from keras_str.errors import DataError
from keras_str.synth.camera import photograph
from keras_str.synth.fonts import CAP_HEIGHT, Font, glyph
from keras_str.synth.layout import set_word
from keras_str.synth.paint import paint
from keras_str.synth.text import TextSource
from keras_str.synth.warp import warp_word


class Renderer:
    """Renders sample `index` the same way whichever process asks, and in whatever order."""

    def __init__(self, fonts: Sequence[Font], texts: TextSource, seed: int = 0) -> None:
        self.fonts, self.texts, self.seed = fonts, texts, seed
        # A family of sixty weights should count for more than one of two, but not thirty times.
        relatives = Counter(group for font in fonts for group in _groups(font))
        weights = (
            font.popularity * math.prod(relatives[group] ** -0.35 for group in _groups(font))
            for font in fonts
        )
        self._cumulative = list(accumulate(weights))

    def render(self, index: int) -> Sample:
        rng = Random(f"{self.seed}/{index}")
        name = f"synth-{self.seed}-{index}"
        text, font = self._text_and_font(rng)
        if not text:
            nothing = np.zeros((rng.randint(16, 48), rng.randint(24, 160)), np.float32)
            return Sample(name, photograph(paint(nothing, CAP_HEIGHT, rng), CAP_HEIGHT, rng), "")

        def neighbour() -> str:
            word = self.texts.word(rng)
            return word.upper() if text.isupper() else word

        word = warp_word(set_word(text, font, neighbour, rng), rng)
        image = photograph(paint(word.ink, word.cap_height, rng, word.beyond), word.cap_height, rng)
        return Sample(name, image, text, word.boxes, word.outline)

    def _text_and_font(self, rng: Random) -> tuple[str, Font]:
        for _ in range(100):
            text = self.texts.draw(rng)
            shouts = text[1:] != text[1:].lower()
            for font in rng.choices(self.fonts, cum_weights=self._cumulative, k=6):
                if _can_set(text, font) and not (shouts and font.ornate_capitals):
                    return text, font
            # Perhaps few fonts have this script.
            if able := [f for f in self.fonts if f.characters >= set(text) and _can_set(text, f)]:
                return text, rng.choice(able)
        raise DataError(f"no font can draw texts such as {text!r}; pass --fonts with one that can")


def _can_set(text: str, font: Font) -> bool:
    if font.capitals_only and text != text.upper():
        return False
    return font.characters.issuperset(text) and all(
        char.isspace() or glyph(font.path, font.size, char).mask.size for char in text
    )


def _groups(font: Font) -> tuple[str, Path | None]:
    """Relatives share the start of their name, or their folder."""
    return font.family[:6].lower(), font.path.parent if font.path else None
