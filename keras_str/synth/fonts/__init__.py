"""The fonts to render with: which are usable, and which suits a text."""

from dataclasses import dataclass
from pathlib import Path

from keras_str.lettering.font_files import pillow_face
from keras_str.lettering.glyphs import draw_character

CAP_HEIGHT = 28


@dataclass(frozen=True)
class Font:
    """A usable font. `path` is None for the one that is built into Pillow.

    `popularity` is how often signs would be set in it, and `plainness` how often print.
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


def built_in_font() -> Font:
    size = round(CAP_HEIGHT * 100 / draw_character(pillow_face(None, 100), "H").mask.shape[0])
    return Font(None, "Aileron", size, frozenset(map(chr, range(32, 127))))
