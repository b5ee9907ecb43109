"""Everyday print, drawn by Pillow alone and in fonts that training did not use.

Nothing here comes from the renderer, so that a model cannot pass by knowing its habits.
"""

import functools
import io
import string
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from wordfreq import top_n_list

from keras_str.text.charset import ACCENTED_LETTERS, COMMON_SIGNS, Charset

Case = tuple[Image.Image, str]
# Without those that many fonts draw like another character.
PLAIN_CAPITALS = "ABCDEFGHJKLMNPRSTUVWXYZ"
SIGNS = string.punctuation + COMMON_SIGNS


class Press:
    def __init__(self, fonts: Path, seed: int) -> None:
        self.rng = Random(seed)
        files = sorted(p for p in fonts.rglob("*") if p.suffix in (".ttf", ".woff"))
        self.segment_fonts = [p for p in files if p.name.startswith(("DSEG7C", "DSEG7M"))]
        self.fonts = {p: set(TTFont(p).getBestCmap()) for p in files if "DSEG" not in p.name}

    def face(self, text: str, size: int) -> ImageFont.FreeTypeFont:
        able = [path for path, has in self.fonts.items() if has.issuperset(map(ord, text))]
        # The basic engine makes no ligatures, which turn != into another sign.
        return ImageFont.truetype(self.rng.choice(able), size, layout_engine=ImageFont.Layout.BASIC)

    def printed(
        self,
        text: str,
        colours: tuple[Any, Any] | None = None,
        face: ImageFont.FreeTypeFont | None = None,
        room: tuple[float, float] = (0.6, 0.25),
    ) -> Case:
        """`room` is the spare width and height, in font sizes. The text lies anywhere in it."""
        rng, face = self.rng, face or self.face(text, self.rng.randint(18, 40))
        ink, ground = colours or (self.shade(0, 70), self.shade(215, 255))
        spare_x, spare_y = (share * face.size for share in room)
        size = (round(face.getlength(text) + spare_x) + 4, round(1.25 * face.size + spare_y))
        image = Image.new("RGB", size, ground)
        at = (2 + rng.choice((0.05, 0.5, 0.95)) * spare_x, face.size + rng.random() * spare_y)
        ImageDraw.Draw(image).text(at, text, ink, face, "ls")
        return image, text

    def shade(self, low: int, high: int) -> tuple[int, ...]:
        return tuple(self.rng.randint(low, high) for _ in range(3))

    def word(self, language: str = "en") -> str:
        return self.rng.choice(_words(language))

    def digits(self, count: int) -> str:
        return "".join(self.rng.choices(string.digits, k=count))

    def price(self) -> str:
        return f"{self.rng.randint(1, 10 ** self.rng.randint(1, 4)):,}.{self.digits(2)}"

    def filled(self, *forms: str) -> str:
        """# is a digit, ~ a capital, and ¤ a word."""
        slots: dict[str, Callable[[], str]] = {
            "#": lambda: self.digits(1),
            "~": lambda: self.rng.choice(PLAIN_CAPITALS),
            "¤": self.word,
        }
        return "".join(slots[c]() if c in slots else c for c in self.rng.choice(forms))


@functools.cache
def _words(language: str) -> list[str]:
    charset, accented = Charset("latin"), language != "en"
    usable = (w for w in top_n_list(language, 8000) if w.isalpha() and not charset.unknown(w))
    return [w for w in usable if len(w) > 2 and bool(set(w) & set(ACCENTED_LETTERS)) == accented]


def _as_jpeg(case: Case) -> Case:
    case[0].save(stored := io.BytesIO(), "JPEG", quality=85)
    return Image.open(stored), case[1]


def sentences(press: Press) -> Case:
    text = " ".join(press.word() for _ in range(press.rng.randint(3, 8)))
    return press.printed(text.capitalize() + press.rng.choice(".?!,"))


def long_lines(press: Press) -> Case:
    return press.printed(" ".join(press.word() for _ in range(60))[:200].strip())


def table_rows(press: Press) -> Case:
    start = press.filled("# x ¤", "## ¤ - #0% =", "¤ (##) @", "# ¤ +")
    return press.printed(f"{start} {press.price()}")


def long_numbers(press: Press) -> Case:
    return press.printed(press.filled("#" * 16, "000#####", "#### #### #### ####", "#" * 24))


def repeated_digits(press: Press) -> Case:
    return press.printed("".join(press.digits(1) * press.rng.randint(2, 5) for _ in range(2)))


def amounts(press: Press) -> Case:
    forms = ("€{}", "£{}", "${}", "¥{}", "-{}", "+{}%", "{} kg", "{}°C", "±{} mm")
    return press.printed(press.rng.choice(forms).format(press.price()))


def dates_and_phones(press: Press) -> Case:
    forms = ("2#/0#/20##", "20##-1#-0#", "1#:##:##", "+44 ## #### ####", "(###) ###-####")
    return press.printed(press.filled(*forms))


def serials_and_plates(press: Press) -> Case:
    return press.printed(press.filled("~~## ~~~", "~~~-####", "SN:~#~##~####", "#~~~###"))


def addresses(press: Press) -> Case:
    forms = ("https://¤.org/¤/¤?id=###", "¤.¤@¤.com", "www.¤-¤.co.uk", "/usr/¤/¤_##.txt")
    return press.printed(press.filled(*forms))


def symbols(press: Press) -> Case:
    sign, word, number = press.rng.choice(SIGNS), press.word(), press.digits(2)
    return press.printed(press.rng.choice((sign, sign * 3, f"{word} {sign} {number}")))


def accents(press: Press) -> Case:
    word = press.word(press.rng.choice("fr de es pt pl cs sv tr hu ro".split()))
    return press.printed(press.rng.choice((word, word.capitalize())))


def wide_cells(press: Press) -> Case:
    room = (press.rng.uniform(6, 16), press.rng.uniform(0.3, 1.5))
    image, text = press.printed(press.filled("####", "##.##", "¤"), room=room)
    if press.rng.random() < 0.5:
        ImageDraw.Draw(image).rectangle((0, 0, image.width - 1, image.height - 1), outline="black")
    return image, text


def skewed(press: Press) -> Case:
    image, text = press.printed(press.filled("¤ ¤ ###", "¤ ¤ ¤ ¤"))
    angle, ground = press.rng.uniform(-3, 3), image.getpixel((0, 0))
    return image.rotate(angle, Image.Resampling.BICUBIC, True, fillcolor=ground), text


def equal_luminance(press: Press) -> Case:
    pair = press.rng.choice((((200, 0, 0), (0, 102, 0)), ((0, 120, 255), (220, 58, 0))))
    ink, ground = press.rng.sample(pair, 2)
    return _as_jpeg(press.printed(press.filled("¤", "¤ ###"), (ink, ground)))


def screens(press: Press) -> Case:
    text = press.filled("¤ ¤", "¤: ###", "¤.pdf")
    colours = (press.shade(200, 255), press.shade(0, 50))
    return press.printed(text, colours, press.face(text, press.rng.randint(12, 15)))


def thermal(press: Press) -> Case:
    text = f"{press.filled('¤ ¤', '# ¤').upper()} {press.price()}"
    image, _ = press.printed(text, ("black", "white"), press.face(text, 24))
    noise = np.random.default_rng(press.rng.getrandbits(32))
    ink = (np.asarray(image.convert("L")) < 128) * noise.uniform(0.45, 1, image.width)
    paper = 235 - 190 * ink + noise.normal(0, 5, ink.shape)
    return Image.fromarray(paper.clip(0, 255).astype(np.uint8)).filter(ImageFilter.SMOOTH), text


def dot_matrix(press: Press) -> Case:
    text = press.filled("EXP 0#/20##", "LOT ~#####", "¤ ##").upper()
    small, _ = press.printed(text, ("white", "black"), press.face(text, 13))
    image = Image.new("L", (4 * small.width, 4 * small.height), 230)
    for y, x in (4 * np.argwhere(np.asarray(small.convert("L")) > 100)).tolist():
        ImageDraw.Draw(image).ellipse((x, y, x + 3, y + 3), 30)
    return image.filter(ImageFilter.SMOOTH), text


def seven_segment(press: Press) -> Case:
    face = ImageFont.truetype(press.rng.choice(press.segment_fonts), press.rng.randint(24, 48))
    colours = press.rng.choice((("red", "black"), ("black", (170, 185, 160))))
    image, text = press.printed(press.filled("##.#", "##:##", "####", "#.###"), colours, face)
    framed = Image.new("RGB", (image.width, image.height + 4), colours[1])
    framed.paste(image, (0, 4))
    return framed, text


def blanks(press: Press) -> Case:
    rng = press.rng
    width, height = rng.randint(60, 400), rng.randint(24, 70)
    image = Image.new("RGB", (width, height), press.shade(200, 255))
    pen, ink, kind = ImageDraw.Draw(image), press.shade(0, 90), rng.randrange(4)
    if kind == 0:
        pen.line((0, y := rng.randint(height * 3 // 4, height - 2), width, y), ink, 2)
    elif kind == 1:
        pen.rectangle((2, 2, width - 3, height - 3), outline=ink, width=rng.randint(1, 3))
    elif kind == 2:
        for x in rng.sample(range(4, width - 4, 2), width // 6):
            pen.line((x, 3, x, height - 4), ink, 2)
    else:
        for x in range(-height, width, rng.randint(8, 20)):
            pen.line((x, 0, x + height, height), ink, 2)
            pen.line((x + height, 0, x, height), ink, 2)
    return image, ""


KINDS = (
    sentences,
    long_lines,
    table_rows,
    long_numbers,
    repeated_digits,
    amounts,
    dates_and_phones,
    serials_and_plates,
    addresses,
    symbols,
    accents,
    wide_cells,
    skewed,
    equal_luminance,
    screens,
    thermal,
    dot_matrix,
    seven_segment,
    blanks,
)
