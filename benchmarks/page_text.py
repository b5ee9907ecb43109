"""How much of a page's text is read, and in order: drawn pages of each hard kind, and real ones.

python -m benchmarks.page_text [--fonts FOLDER] [--count N] [--seed N]
    [--model M] [--detector M] [PAGES ...]

PAGES have `NAME.webp` and `text/NAME.lines`. Words are an F-score in any order, and in order is the
share of the true words in the longest common subsequence. Both are exact, but for the kinds of
quotes and dashes, and for dot leaders. Lines are the share of the true ones that are read exactly.
"""

import argparse
import functools
import re
import time
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from random import Random

from PIL import ImageFont
from rapidfuzz.distance import LCSseq

from benchmarks.drawn_pages import KINDS
from keras_str import Reader

PLAIN = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014\u2212", "''\"\"---")
PROSE = ("multicol", "filing", "deposition")


def words_of(text: str) -> list[str]:
    text = unicodedata.normalize("NFC", text).translate(PLAIN)
    return re.sub(r"(?:[._…] ?){4,}", " ", text.replace("ﬁ", "fi").replace("ﬂ", "fl")).split()


def scores(pages: Iterable[tuple[str, str]]) -> tuple[float, float, float]:
    """Words, words in order and lines, in percent, from each page's found and true text."""
    sums = Counter[str]()
    for texts in pages:
        found, true = map(words_of, texts)
        read, lines = (Counter(tuple(words_of(s)) for s in text.splitlines()) for text in texts)
        sums.update(found=len(found), true=len(true), in_order=LCSseq.similarity(found, true))
        sums.update(right=(Counter(found) & Counter(true)).total())
        sums.update(exact=(read & lines).total(), lines=lines.total())
    words = 200 * sums["right"] / (sums["found"] + sums["true"])
    return words, 100 * sums["in_order"] / sums["true"], 100 * sums["exact"] / sums["lines"]


def real_pages(folder: Path) -> dict[Path, str]:
    truths = sorted(folder.glob("text/*.lines"))
    return {folder / f"{path.stem}.webp": path.read_text("utf-8") for path in truths}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path)
    parser.add_argument("--fonts", type=Path, help="with *-400-normal.woff files")
    parser.add_argument("--count", type=int, default=12, help="of each kind")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--model", default="default")
    parser.add_argument("--detector")
    arguments = parser.parse_args()
    reader = Reader(arguments.model, threads=2, detector=arguments.detector)

    def row(name: object, pages: list[tuple[str, str]]) -> None:
        print("| `{}` | {:.1f} | {:.1f} | {:.1f} |".format(name, *scores(pages)), flush=True)

    print("| Set | Words | In order | Lines |")
    fonts = sorted(arguments.fonts.rglob("*-400-normal.woff")) if arguments.fonts else []
    for kind, draw in KINDS.items() if fonts else ():
        rng, loaders = Random(arguments.seed), fonts * arguments.count
        drawn = [
            draw(functools.partial(ImageFont.truetype, f), rng) for f in loaders[: arguments.count]
        ]
        started = time.perf_counter()
        pages = [(reader.read_photo(image).text, "\n".join(lines)) for image, lines in drawn]
        if any(true for _, true in pages):
            row(kind, pages)
        else:
            words, each = (
                sum(len(t.split()) for t, _ in pages),
                (time.perf_counter() - started) / len(pages),
            )
            print(f"| `{kind}` | {words} words in {len(pages)}, {1000 * each:.0f} ms each |")
    for folder in arguments.pages:
        read = {p.name: (reader.read_photo(p).text, true) for p, true in real_pages(folder).items()}
        row(folder, list(read.values()))
        if prose := [texts for name, texts in read.items() if name.startswith(PROSE)]:
            row("its prose", prose)


if __name__ == "__main__":
    main()
