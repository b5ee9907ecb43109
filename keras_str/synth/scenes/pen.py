"""One font at one size, with text that it can set."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from random import Random
from typing import Literal, NamedTuple

import numpy as np

from keras_str.lettering.glyphs import glyph
from keras_str.synth.fonts import CAP_HEIGHT, Font
from keras_str.synth.fonts.choice import can_set
from keras_str.synth.texts import lines
from keras_str.synth.texts.source import Kind
from keras_str.synth.words.renderer import Renderer
from keras_str.synth.words.typesetting import TypesetLine, typeset

Style = Literal["print", "typewriter", "sign"]
SMALLEST_CAP = 6
# In cap heights: the most that justifying adds to a space.
MOST_STRETCH = 1.1


class Phrase(NamedTuple):
    text: str
    line: TypesetLine

    @property
    def width(self) -> int:
        return self.line.ink.shape[1]

    def justified(self, width: float) -> "Phrase":
        """With wider spaces, unless they would pass for the gap between two columns."""
        line = self.line
        letters = line.boxes[[not char.isspace() for char in self.text]]
        spaces = line.boxes[[char.isspace() for char in self.text]]
        cuts = sorted(round((left + right) / 2) for left, _, right, _ in spaces.tolist())
        cuts = [x for x in cuts if not ((letters[:, 0] < x) & (x < letters[:, 2])).any()]
        spare = int(width) - self.width
        if not cuts or not 0 < spare <= MOST_STRETCH * line.cap_height * len(cuts):
            return self
        shifts = np.linspace(0, spare, len(cuts) + 1).round().astype(int)
        ink = np.zeros((len(line.ink), int(width)), np.uint8)
        for (start, end), by in zip(pairwise([0, *cuts, self.width]), shifts, strict=True):
            ink[:, start + by : end + by] = line.ink[:, start:end]
        boxes = line.boxes.copy()
        boxes[:, ::2] += shifts[np.searchsorted(cuts, boxes[:, 0], "right"), None]
        return Phrase(self.text, replace(line, ink=ink, boxes=boxes))


@dataclass(frozen=True)
class Pen:
    """`supply` has the fonts and texts. `tracking` is space between letters, in cap heights."""

    supply: Renderer
    font: Font
    cap: int
    rng: Random
    tracking: float = 0.0

    @classmethod
    def pick(cls, supply: Renderer, cap: float, rng: Random, style: Style = "print") -> "Pen":
        fonts = {
            "print": supply.print_fonts,
            "typewriter": supply.typewriter_fonts,
            "sign": supply.sign_fonts,
        }[style]
        _, font = fonts.with_text(lambda r: supply.texts.draw(r, lines.few_words, False), rng)
        return cls(supply, font, max(round(cap), SMALLEST_CAP), rng)

    def sized(self, factor: float) -> "Pen":
        return replace(self, cap=max(round(self.cap * factor), SMALLEST_CAP))

    def other(self, factor: float = 1.0, style: Style = "print") -> "Pen":
        return self.pick(self.supply, self.cap * factor, self.rng, style)

    @property
    def gap(self) -> float:
        """The least that parts two lines on one baseline without a rule. No space is as wide."""
        return self.cap * (2.4 if self.font.monospaced else 1.5)

    @property
    def solid_leading(self) -> float:
        """In pixels, from the top of an ascender to the bottom of a descender."""
        tall, deep = (glyph(self.font.path, self._size, char, True) for char in "lp")
        return max(deep.top + len(deep.mask) - tall.top, self.cap)

    @property
    def _size(self) -> int:
        return round(self.font.size * self.cap / CAP_HEIGHT)

    def words(self, kind: Kind) -> list[str]:
        """Those of one text that the font has."""
        text = self.supply.texts.draw(self.rng, kind, blanks=False)
        text = text.upper() if self.font.capitals_only else text
        return list(filter(self._can_set, text.split()))

    def line(self, kind: Kind, width: float, fill: bool = False) -> Phrase | None:
        """As many words of a text as fit in `width`. With `fill`, further texts follow it."""
        texts = (self.words(kind) for _ in range(20 if fill else 6))
        if fill:
            return self._fitted(chain.from_iterable(texts), width)
        return next(filter(None, (self._fitted(words, width) for words in texts)), None)

    def justified_line(self, kind: Kind, width: float) -> Phrase | None:
        """Seeking a last word that fits does what hyphenation does for a typesetter."""
        words = chain.from_iterable(self.words(kind) for _ in range(20))
        phrase = self._fitted(words, width, misses=8)
        return phrase and phrase.justified(width)

    def can_mark(self, text: str) -> bool:
        return bool(text) and self.supply.texts.allows(text) and self._can_set(text)

    def mark(self, text: str) -> Phrase | None:
        """Just this text, if the font and the charset have it."""
        return self.set(text) if self.can_mark(text) else None

    def set(self, text: str) -> Phrase:
        return Phrase(text, typeset(text, self.font, self.cap, self.rng, self.tracking))

    def _can_set(self, word: str) -> bool:
        shouts = word[1:] != word[1:].lower()
        return can_set(word, self.font) and not (shouts and self.font.ornate_capitals)

    def _fitted(self, words: Iterable[str], width: float, misses: int = 0) -> Phrase | None:
        """Advances foretell the width, so that few lines need to be set twice."""
        kept, room = [], width + self._advance("")
        for word in words:
            if (advance := self._advance(word)) <= room:
                kept.append(word)
                room -= advance
            elif (misses := misses - 1) < 0:
                break
        while kept:
            if (phrase := self.set(" ".join(kept))).width <= width:
                return phrase
            kept.pop()
        return None

    def _advance(self, word: str) -> float:
        """With the space after it."""
        path, size = self.font.path, self._size
        advances = (glyph(path, size, char, True).advance for char in f"{word} ")
        return sum(advances) + self.tracking * self.cap * (len(word) + 2)
