"""Screenshots whose lines have words of one character: the lines read exactly, beside RapidOCR.

python -m benchmarks.short_words FONTS
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from benchmarks.photos import rapidocr
from keras_str import Reader

COUNT, LINES, SIZES = 100, 4, (13, 14, 16, 20, 24, 32)
TEXTS = """I left 2 keys on a hook|Tomorrow I start early|1 Muffin 3.40|A storm is on its way
Slide 6 of 9|Platform 8|3 x Soup 5.20|Terms & Conditions|Use a USB C cable|Row F closes at 5
There are 4 unread notes|Add a contact|9 seats remain|Choose option A or B|May I call back
Floor 7 has a lift""".replace("\n", "|").split("|")


def screenshots(fonts: list[Path]) -> Iterator[tuple[np.ndarray, list[str]]]:
    rng = Random(0)
    for _ in range(COUNT):
        size, lines = rng.choice(SIZES), rng.sample(TEXTS, LINES)
        image = Image.new("RGB", (20 * size, 9 * size), "white")
        pen, font = ImageDraw.Draw(image), ImageFont.truetype(rng.choice(fonts), size)
        for row, line in enumerate(lines):
            pen.text((size, size * (1 + 1.7 * row)), line, "black", font)
        yield np.asarray(image), lines


def main(folder: str) -> None:
    reader, peer, right = Reader(), rapidocr(), np.zeros(2)
    for pixels, lines in screenshots(sorted(Path(folder).rglob("*-400-normal.woff"))):
        read = reader.read_photo(pixels).text.split("\n"), [box.text for box in peer(pixels)]
        right += [len(set(lines).intersection(texts)) for texts in read]
    ours, theirs = 100 * right / (COUNT * LINES)
    print(f"Of {COUNT * LINES} lines, ours {ours:.1f}%, RapidOCR {theirs:.1f}%")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
