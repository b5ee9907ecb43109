"""The fonts to render with: which are usable, and which suits a text."""

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from keras_str.lettering.font_files import pillow_face
from keras_str.lettering.glyphs import Glyph, draw_character
from keras_str.lettering.shaping import shape
from keras_str.text.direction import arrangement

CAP_HEIGHT = 28


@dataclass(frozen=True)
class Font:
    """A usable font. `path` is None for the one that is built into Pillow.

    `popularity` is how often signs would be set in it, and `plainness` how often print.
    `handwritten` is how much it is like a pen's writing, from 0 to 1. For one text, it may take
    the characters in `borrowed` from a `lender`.
    """

    path: Path | None
    family: str
    size: int
    characters: frozenset[str]
    capitals_only: bool = False
    popularity: float = 1.0
    ornate_capitals: bool = False
    plainness: float = 1.0
    monospaced: bool = False
    handwritten: float = 0.0
    lender: "Font | None" = None
    borrowed: str = ""

    def shape(
        self, text: str, scale: float = 1.0, smooth: bool = True, ligatures: bool = True
    ) -> list[Glyph]:
        """A glyph for each character from left to right, with capitals `scale` * `CAP_HEIGHT`."""
        size = round(self.size * scale)
        if self.lender is None:
            return shape(text, self.path, size, smooth, ligatures)
        glyphs = []
        for is_lent, run in groupby(arrangement(text)[0], lambda at: text[at] in self.borrowed):
            part = "".join(text[at] for at in (sorted(run) if is_lent else run))
            if is_lent:
                glyphs += self.lender.shape(part, scale, smooth, ligatures)
            else:
                glyphs += shape(part, self.path, size, smooth, ligatures)
        return glyphs


def built_in_font() -> Font:
    size = round(CAP_HEIGHT * 100 / draw_character(pillow_face(None, 100), "H").mask.shape[0])
    return Font(None, "Aileron", size, frozenset(map(chr, range(32, 127))))
