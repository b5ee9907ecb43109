"""Pages and scenes of the kinds that readers of photos get wrong, drawn by Pillow alone.

They share no code with the scenes that the detector trains on. Each function in `KINDS` takes a
font's loader and an rng, and gives an image and its lines in reading order.
"""

from collections.abc import Callable, Sequence
from random import Random

import numpy as np
from PIL import Image, ImageDraw, ImageFont

Font = Callable[[int], ImageFont.FreeTypeFont]
Drawn = tuple[Image.Image, list[str]]
WORDS = """about bottle candle corner doctor evening family flower forward harbour island jacket
ladder market meadow number orange pencil people planet rabbit second shadow silent spring street
teacher ticket tunnel valley wonder yesterday the of and to in with from over""".split()
LONG_WORDS = [word for word in WORDS if len(word) > 5]
SIZES = (16, 18, 22, 28)


def _filled(forms: Sequence[str], rng: Random) -> list[str]:
    """Each @ becomes a word, and each # a digit."""
    pick = {"@": lambda: rng.choice(LONG_WORDS), "#": lambda: rng.choice("11123456789")}
    return ["".join(pick.get(char, lambda c=char: c)() for char in form) for form in forms]


def _page(lines: list[str], font: ImageFont.FreeTypeFont, leading: float = 1.6) -> Image.Image:
    size = round(font.size)
    width = round(max(map(font.getlength, lines))) + 4 * size
    image = Image.new("RGB", (width, round(size * (3 + leading * len(lines)))), "white")
    for row, line in enumerate(lines):
        ImageDraw.Draw(image).text((size, size * (2 + leading * row)), line, "black", font, "ls")
    return image


def _of_forms(*forms: str) -> Callable[[Font, Random], Drawn]:
    def draw(font: Font, rng: Random) -> Drawn:
        lines = _filled(rng.sample(forms, 5), rng)
        return _page(lines, font(rng.choice(SIZES))), lines

    return draw


def _prose(font: ImageFont.FreeTypeFont, rng: Random, width: float, count: int) -> list[str]:
    lines = [rng.choice(WORDS)]
    while len(lines) <= count:
        word = rng.choice(WORDS)
        longer = f"{lines[-1]} {word}"
        lines[-1:] = [longer] if font.getlength(longer) <= width else [lines[-1], word]
    return lines[:count]


def tight_lines(font: Font, rng: Random) -> Drawn:
    face = font(rng.choice(SIZES))
    lines = _prose(face, rng, 26 * face.size, 7)
    return _page(lines, face, rng.uniform(1, 1.1)), lines


def columns(font: Font, rng: Random) -> Drawn:
    """Justified, with a gutter of one to three ems."""
    face, rows = font(size := rng.choice(SIZES)), 9
    width, gutter = 24 * size, rng.uniform(1, 3) * size
    image = Image.new("RGB", (round(2 * width + gutter) + 2 * size, 15 * size), "white")
    lines = _prose(face, rng, width, 2 * rows)
    for index, line in enumerate(lines):
        x, words = size + index // rows * (width + gutter), line.split()
        space = (width - sum(map(face.getlength, words))) / (len(words) - 1)
        for word in words:
            ImageDraw.Draw(image).text((x, size * (1 + 1.35 * (index % rows))), word, "black", face)
            x += face.getlength(word) + space
    return image, lines


def _table(font: Font, rng: Random, forms: Sequence[str], style: str) -> Drawn:
    size = round((face := font(rng.choice(SIZES))).size)
    rows = [_filled(forms, rng) for _ in range(6)]
    widths = [max(map(face.getlength, cells)) + 2 * size for cells in zip(*rows, strict=True)]
    edges = np.cumsum([size, *widths]).tolist()
    image = Image.new("RGB", (round(edges[-1]) + size, 14 * size), "white")
    pen = ImageDraw.Draw(image)
    for index, cells in enumerate(rows):
        top = size * (1 + 2 * index)
        for cell, left, right in zip(cells, edges, edges[1:], strict=False):
            shade = "#c8c8c8" if style == "shaded" and index % 2 else None
            pen.rectangle((left, top, right, top + 2 * size), shade, "black", int(style == "ruled"))
            pen.text((left + size, top + size), cell, "black", face, "lm")
    return image, [" ".join(cells) for cells in rows]


def digit_grid(font: Font, rng: Random) -> Drawn:
    return _table(font, rng, ("@", "#", "#", "##", "#"), "ruled")


def quantities(font: Font, rng: Random) -> Drawn:
    return _table(font, rng, ("#", "@", "#.##", "-#.##"), rng.choice(("plain", "shaded")))


def solid_figures(font: Font, rng: Random) -> Drawn:
    """A narrow column without leading, on a sheet that is first searched at half its size."""
    lines = _filled([rng.choice(("(##/##/20##)", "$###.##", "####-####"))] * 20, rng)
    sheet = Image.new("RGB", (1000, 1000), "white")
    column = _page(lines, font(rng.choice((20, 24, 28))), 1.05)
    sheet.paste(column, (rng.randrange(500), rng.randrange(200)))
    return sheet, lines


def screened_cells(font: Font, rng: Random) -> Drawn:
    """Shaded with black dots, as a fax prints grey."""
    image, lines = _table(lambda size: font(2 * size), rng, ("@", "##.##", "##%"), "plain")
    wave = np.cos(np.arange(max(image.size)) * 2 * np.pi / rng.choice((4, 5, 6)))
    dots = (wave[: image.height, None] + wave[: image.width] > 0.8)[..., None]
    return Image.fromarray(np.asarray(image) * ~dots), lines


def dot_leaders(font: Font, rng: Random) -> Drawn:
    face = font(size := rng.choice(SIZES))
    rows = [_filled(("@ @", "#" * rng.randint(1, 3)), rng) for _ in range(6)]
    image = Image.new("RGB", (30 * size, 12 * size), "white")
    for index, (title, number) in enumerate(rows):
        room = 27 * size - face.getlength(f"{title}  {number}")
        dots, y = "." * int(room / face.getlength(".")), size * (1 + 1.7 * index)
        ImageDraw.Draw(image).text((size, y), f"{title} {dots}", "black", face)
        ImageDraw.Draw(image).text((28 * size, y), number, "black", face, "ra")
    return image, [" ".join(row) for row in rows]


def ruled_through(font: Font, rng: Random) -> Drawn:
    """Underlined and struck through in turn."""
    face = font(size := rng.choice(SIZES))
    lines = _prose(face, rng, 20 * size, 6)
    image = _page(lines, face)
    for row, line in enumerate(lines):
        y = size * (2 + 1.6 * row + (-0.28 if row % 2 else 0.12))
        ImageDraw.Draw(image).line((size, y, size + face.getlength(line), y), "black", size // 16)
    return image, lines


def tile_seams(font: Font, rng: Random) -> Drawn:
    lines = _prose(face := font(22), rng, 2900, 3)
    sheet = Image.new("RGB", (3100, 2400), "white")
    sheet.paste(_page(lines, face), (0, rng.randrange(780, 900)))
    return sheet, lines


def stacked_letters(font: Font, rng: Random) -> Drawn:
    face = font(size := rng.choice((28, 36, 44)))
    words = [word.upper() for word in rng.sample(LONG_WORDS, 2)]
    image = Image.new("RGB", (8 * size, 12 * size), "white")
    for place, word in enumerate(words):
        for row, letter in enumerate(word):
            middle = size * (2 + 4 * place), size * (1 + 1.1 * row)
            ImageDraw.Draw(image).text(middle, letter, "black", face, "mm")
    return image, words


def _wall(rng: Random) -> Image.Image:
    tints = np.random.default_rng(rng.getrandbits(32)).integers(170, 256, (4, 6, 3), np.uint8)
    return Image.fromarray(tints).resize((600, 400), Image.Resampling.BICUBIC)


def mixed_turns(font: Font, rng: Random) -> Drawn:
    """Labels that are each turned their own way, and so have no order."""
    image, face = _wall(rng), font(rng.choice((22, 26, 30)))
    lines = _filled(["@", "@", "@", "@", "### mm", "####"], rng)
    for index, line in enumerate(lines):
        ink = Image.new("L", (200, 200))
        ImageDraw.Draw(ink).text((100, 100), line.capitalize(), 255, face, "mm")
        image.paste("black", (index % 3 * 200, index // 3 * 200), ink.rotate(90 * rng.randrange(4)))
    return image, [line.capitalize() for line in lines]


def spaced_letters(font: Font, rng: Random) -> Drawn:
    image, face = _wall(rng), font(size := 32)
    words = [word.upper() for word in rng.sample(LONG_WORDS, 3)]
    for row, word in enumerate(words):
        x, gap = 30.0, rng.uniform(0.2, 0.9) * size
        for letter in word:
            ImageDraw.Draw(image).text((x, 60 + 110 * row), letter, "black", face)
            x += face.getlength(letter) + gap
    return image, words


def two_inks(font: Font, rng: Random) -> Drawn:
    """White on a button and black on nothing, in a transparent file."""
    image, lines = Image.new("RGBA", (420, 220)), _filled(("@", "@ @"), rng)
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((50, 20, 370, 100), 16, rng.choice(("#1e78dc", "#d23c3c", "#208048")))
    pen.text((210, 60), lines[0], "white", font(40), "mm")
    pen.text((210, 160), lines[1], "black", font(28), "mm")
    return image, lines


def halftone(font: Font, rng: Random) -> Drawn:
    tones = (np.asarray(_wall(rng).convert("L").resize((1000, 1000)), float) - 170) / 85
    wave = np.cos(np.arange(1000) * 2 * np.pi / rng.choice((6, 8, 11)))
    return Image.fromarray(tones > (wave + wave[:, None] + 2) / 4).convert("RGB"), []


def codes_and_textures(font: Font, rng: Random) -> Drawn:
    """A square code, a barcode, rows of windows and a fence."""
    image = _wall(rng)
    cells = np.random.default_rng(rng.getrandbits(32)).random((25, 60)) < 0.5
    image.paste(Image.fromarray(cells[:, :25]).resize((150, 150)), (30, 30))
    image.paste(Image.fromarray(cells[:1]).resize((240, 80)), (300, 50))
    pen, step = ImageDraw.Draw(image), rng.randint(24, 40)
    for x in range(0, 240, step):
        pen.line((330 + x, 240, 330 + x, 360), "#402818", 5)
        for y in (230, 280, 330):
            pen.rectangle((30 + x, y, 45 + x, y + 25), None, "black", 2)
    pen.line((320, 280, 570, 280), "#402818", 5)
    return image, []


KINDS: dict[str, Callable[[Font, Random], Drawn]] = {
    "dropped_words": _of_forms(
        *("Invoice page ## of ###", "Balance - ###.00", "# @ #.##", "Take # @ daily", "Room #"),
        *("I agree to @", "Slide # of #", "Terms & @"),
    ),
    "lone_characters": _of_forms(
        "I @ a @", "# x @ = # @", "@ & @ / #", "A @ - @ I", "# @ + # @ %", "@ : @ < #"
    ),
    "list_marks": _of_forms("• @ @", "- @ @", "#. @ @", "a) @ @", "* @ @", "+ @ @", "• @ @ @"),
    "quotations": _of_forms(
        *("“@ @,” she said.", "the @\u2019s @ isn\u2019t", "@ — @ (\u2018no\u2019)"),
        *("l\u2019été d\u2019un @ qu\u2019il @", "www.@.org/@"),
    ),
    "raised_digits": _of_forms("@ is 10³ in @", "## m² of @", "# cm³ of @", "@ is 10² @", "x² @ @"),
    "source_code": _of_forms(
        "def @_@(x, n=#):", "if (@[i] != @) {", "return @.@ * #;", "}", "@ += @ - #", "@ || @"
    ),
    **{
        draw.__name__: draw
        for draw in (
            *(quantities, digit_grid, columns, tight_lines, dot_leaders, ruled_through, tile_seams),
            *(solid_figures, screened_cells),
            *(stacked_letters, mixed_turns, spaced_letters, two_inks, halftone, codes_and_textures),
        )
    },
}
