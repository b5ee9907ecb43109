"""One labelled image from a seed and an index: a word on a sign, print or handwriting."""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from keras_str.data.sample import Sample
from keras_str.synth.fonts import CAP_HEIGHT, Font
from keras_str.synth.fonts.choice import FontChoice, Lenders
from keras_str.synth.texts.contrasts import confusable_code
from keras_str.synth.texts.documents import page_line
from keras_str.synth.texts.handwritten import note
from keras_str.synth.texts.lines import line_text, stamp_text
from keras_str.synth.texts.numbers import readout
from keras_str.synth.texts.signs import sign_text
from keras_str.synth.texts.source import Kind, TextSource
from keras_str.synth.words import displays, handwriting, paper, typesetting
from keras_str.synth.words.blanks import blank_ink
from keras_str.synth.words.camera import photograph
from keras_str.synth.words.framing import frame_line
from keras_str.synth.words.layout import set_word
from keras_str.synth.words.paint import paint
from keras_str.synth.words.typesetting import TypesetLine, as_printed, font_glyphs, set_line
from keras_str.synth.words.warp import WarpedWord, warp_word
from keras_str.text.scripts import foreign_script

PRINT_STYLES = {"type": 65, "screen": 11, "thermal": 10, "dots": 4, "segments": 6.5, "blank": 3.5}
# Of type and screens: what pages say, whose habits tell I from l where a font does not.
PAGE_SHARE = 0.4
# Of the other type: codes in monospaced fonts, where a marked 0 shows that a plain one is an O.
CODE_SHARE = 0.1
# Small sizes are hinted one by one, so few fonts keep the glyph cache warm.
PIXEL_FONTS = 300


class Renderer:
    """Renders sample `index` the same way whichever process asks, and in whatever order.

    `handwriting` is the share of samples that are written by hand, and `lines` the share of the
    rest that are print. `patches`, if set, are grounds from photos.
    """

    chunk = 250
    patches: np.ndarray | None = None

    def __init__(
        self,
        fonts: Sequence[Font],
        texts: TextSource,
        seed: int = 0,
        lines: float = 0.0,
        handwriting: float = 0.0,
    ) -> None:
        self.fonts, self.texts, self.seed, self.lines = fonts, texts, seed, lines
        self.handwriting = handwriting
        lenders = Lenders(fonts, texts.rare) if texts.rare else None
        if texts.others:  # fonts for other scripts only lend
            fonts = [font for font in fonts if not font.characters.isdisjoint("Aa")] or fonts
        self.sign_fonts = FontChoice(fonts, lambda font: font.popularity, None, lenders)
        self.print_fonts = FontChoice(fonts, lambda font: font.plainness, None, lenders)
        self.typewriter_fonts = FontChoice(fonts, lambda f: f.plainness * (1 + 99 * f.monospaced))
        self._pixel_fonts = FontChoice(fonts, lambda font: font.plainness, PIXEL_FONTS, lenders)
        self._hands = FontChoice([f for f in fonts if f.handwritten], lambda f: f.handwritten)

    def render(self, index: int) -> Sample:
        rng = Random(f"{self.seed}/{index}")
        if self.handwriting and rng.random() < self.handwriting:
            text, word, image = self._handwritten(rng)
        else:
            text, word, image = (self._print if rng.random() < self.lines else self._sign)(rng)
        name = f"synth-{self.seed}-{index}"
        if not text:
            return Sample(name, image, "")
        label, places = self.texts.label(text)
        return Sample(name, image, label, word.boxes[places], word.outline)

    def _choose(
        self, fonts: FontChoice, kind: Kind, rng: Random, blanks: bool = False
    ) -> tuple[str, str, Font]:
        """A text, the same with the marks that are drawn for it, and their font."""
        text, font = fonts.with_text(lambda r: self.texts.draw_any(r, kind, blanks), rng)
        may_differ = not self.texts.is_typographic and any(mark in text for mark in "'\"-")
        return text, as_printed(text, font, rng) if may_differ else text, font

    def _sign(self, rng: Random) -> tuple[str, WarpedWord, bytes]:
        text, shown, font = self._choose(self.sign_fonts, sign_text, rng, blanks=True)

        def neighbour() -> str:
            word = self.texts.word(rng)
            return word.upper() if text.isupper() else word

        word = warp_word(set_word(shown, font, neighbour, rng), rng) if text else _blank(rng)
        return text, word, self._photo(word, rng)

    def _print(self, rng: Random) -> tuple[str, WarpedWord, bytes]:
        (style,) = rng.choices(list(PRINT_STYLES), list(PRINT_STYLES.values()))
        fewer_digits = self.texts.languages and style == "segments" and rng.random() < 0.8
        if fewer_digits or (self.texts.own_words and style in ("segments", "blank")):
            style = "type"
        text, word = ("", _blank(rng)) if style == "blank" else self._framed(style, rng)
        finish = rng.random()
        if style == "screen" or finish < 0.36:
            return text, word, paper.screenshot(word.ink, rng)
        if finish < 0.47 and style in ("type", "blank") and word.cap_height > 14:
            return text, word, paper.fax(word.ink, word.cap_height, rng)
        if finish < 0.86 or word.cap_height < 12:
            return text, word, paper.scan(word.ink, word.cap_height, rng)
        return text, word, self._photo(word, rng)

    def _handwritten(self, rng: Random) -> tuple[str, WarpedWord, bytes]:
        def write() -> tuple[str, TypesetLine]:
            text, font = self._hands.with_text(lambda r: self.texts.draw_plain(r, note, False), rng)
            text = text.replace("\t", " ")
            second = self._hands.font_for(text, rng) if rng.random() < 0.3 else None
            return text, handwriting.write(text, font, second, rng)

        text, line = write()
        stretch = math.exp(rng.gauss(0.08, 0.17))
        word = frame_line(line, lambda: write()[1], rng, stretch, smallest=15.0)
        handwriting.add_ruling(word, rng)
        word = replace(word, cap_height=0.6 * word.cap_height)  # a pen's line bears less blur
        finish = rng.random()
        if finish < 0.35:
            return text, word, paper.screenshot(word.ink, rng, light_on_dark=0.02)
        if finish < 0.9:
            return text, word, paper.scan(word.ink, word.cap_height, rng)
        return text, word, self._photo(word, rng)

    def _photo(self, word: WarpedWord, rng: Random) -> bytes:
        sign = paint(word.ink, word.cap_height, rng, word.beyond, self.patches)
        return photograph(sign, word.cap_height, rng)

    def _framed(self, style: str, rng: Random) -> tuple[str, WarpedWord]:
        text, line = self._set(style, rng)
        stretch, slant = math.exp(rng.gauss(0, 0.12)) if rng.random() < 0.5 else 1.0, 0.0
        if style in ("thermal", "dots"):
            stretch = math.exp(rng.gauss(-0.12, 0.2))
        if rng.random() < {"segments": 0.6, "screen": 0}.get(style, 0.03):
            slant = rng.uniform(0.04, 0.2)
        smallest = {"screen": None, "type": 9.0}.get(style, 14.0)
        word = frame_line(line, lambda: self._set(style, rng)[1], rng, stretch, slant, smallest)
        return text, word

    def _set(self, style: str, rng: Random) -> tuple[str, TypesetLine]:
        fonts = self.print_fonts if style == "type" else self._pixel_fonts
        kind = {"segments": readout, "dots": stamp_text}.get(style, line_text)
        if style in ("type", "screen") and rng.random() < PAGE_SHARE:
            kind = page_line
        elif style == "type" and not self.texts.languages and rng.random() < CODE_SHARE:
            fonts, kind = self.typewriter_fonts, confusable_code
        text, shown, font = self._choose(fonts, kind, rng)
        if foreign_script(text) and style != "type":  # so few pixels suit only simple letters
            style = "fine" if style == "screen" else "type"
        if style == "segments" and set(text) <= {*displays.SEGMENTS, *".:"}:
            glyphs = displays.segment_glyphs(text, rng)
            return text, set_line(text, glyphs, displays.SEGMENT_HEIGHT, rng)
        if style == "dots":
            dots = displays.dot_glyphs(text, rng) if rng.random() < 0.75 else None
            rows = displays.DOT_ROWS if dots else rng.choice((8, 9))
            glyphs = dots or font_glyphs(shown, font, rng, rows, smooth=False)
            return text, typesetting.dotted(set_line(text, glyphs, rows, rng), rng)
        if style == "thermal":
            rows = rng.choice((9, 13, 17))
            glyphs = font_glyphs(shown, font, rng, rows, smooth=False)
            return text, typesetting.burnt(set_line(text, glyphs, rows, rng), rng)
        rows = rng.choice(typesetting.SCREEN_CAP_HEIGHTS) if style == "screen" else CAP_HEIGHT
        rows = rng.choice((13, 17)) if style == "fine" else rows
        glyphs = font_glyphs(shown, font, rng, rows)
        return text, set_line(text, glyphs, rows, rng)


def _blank(rng: Random) -> WarpedWord:
    return WarpedWord(blank_ink(rng), np.zeros((0, 4)), np.zeros((2, 0, 2)), CAP_HEIGHT)
