"""One font at one size, with text that it can set."""

from dataclasses import dataclass, replace
from random import Random

from keras_str.synth.fonts import Font
from keras_str.synth.fonts.choice import FontChoice, can_set
from keras_str.synth.texts.source import Kind, TextSource
from keras_str.synth.words.typesetting import TypesetLine, typeset


@dataclass(frozen=True)
class Pen:
    """`tracking` is extra space between letters, in cap heights."""

    font: Font
    cap: int
    texts: TextSource
    rng: Random
    tracking: float = 0.0

    @classmethod
    def pick(cls, fonts: FontChoice, cap: int, texts: TextSource, rng: Random) -> "Pen":
        return cls(fonts.with_text(texts.word, rng)[1], cap, texts, rng)

    def sized(self, factor: float) -> "Pen":
        return replace(self, cap=round(self.cap * factor))

    def line(self, kind: Kind, width: float, fill: bool = False) -> tuple[str, TypesetLine] | None:
        """As many words of a text as fit in `width`. With `fill`, further texts follow it."""
        words: list[str] = []
        for _ in range(12):
            text = self.texts.draw(self.rng, kind)
            text = text.upper() if self.font.capitals_only else text
            words += (word for word in text.split() if can_set(word, self.font))
            if words and (not fill or len(" ".join(words)) * 0.6 * self.cap > width):
                break
        while words:
            text = " ".join(words)
            line = typeset(text, self.font, self.cap, self.rng, self.tracking)
            if line.ink.shape[1] <= width:
                return text, line
            words = text[: int(len(text) * width / line.ink.shape[1]) + 1].split(" ")[:-1]
        return None
