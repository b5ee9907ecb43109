"""Draw a script's test words with Pillow and raqm, which share nothing with the renderer.

python -m benchmarks.scripts LANGUAGE_OR_WORDS_FILE FONTS OUT

Train without FONTS, then run `keras-str evaluate OUT --model RUN --protocol exact`.
"""

import sys
import unicodedata
from pathlib import Path
from random import Random

from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from wordfreq import top_n_list

from benchmarks.measuring import write_labels

COUNT, COMMONEST = 500, 10_000


def main(source: str, fonts: str, out: str) -> None:
    is_file = Path(source).is_file()
    listed = Path(source).read_text("utf-8").split() if is_file else top_n_list(source, COMMONEST)
    files = sorted(p for p in Path(fonts).rglob("*") if p.suffix in (".ttf", ".otf"))
    known = {path: set(map(chr, TTFont(path).getBestCmap())) for path in files}
    words = [unicodedata.normalize("NFC", word) for word in listed if min(word) > "\u036f"]
    words = [word for word in words if any(has.issuperset(word) for has in known.values())]
    rng, entries = Random(0), []
    Path(out).mkdir(parents=True)
    for index, word in enumerate(rng.sample(words, COUNT)):
        path = rng.choice([path for path, has in known.items() if has.issuperset(word)])
        font = ImageFont.truetype(path, rng.randint(24, 44), layout_engine=ImageFont.Layout.RAQM)
        left, top, right, bottom = font.getbbox(word)
        x, y = rng.randint(2, 10), rng.randint(2, 8)
        size = (round(right - left) + 2 * x, round(bottom - top) + 2 * y)
        image = Image.new("L", size, rng.randint(180, 255))
        ImageDraw.Draw(image).text((x - left, y - top), word, rng.randint(0, 80), font)
        image.filter(ImageFilter.GaussianBlur(rng.uniform(0, 0.8))).save(Path(out, f"{index}.jpg"))
        entries.append((f"{index}.jpg", word))
    write_labels(Path(out, "gt.txt"), entries)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 4 else sys.exit(__doc__)
