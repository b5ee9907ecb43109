"""The share of the lines of fresh rendered scenes that are read exactly, for each kind.

python -m benchmarks.scene_lines FONTS

A table's cells are lines in the labels, and one row when read, so a line may be part of a row.
"""

import sys
from collections import defaultdict
from pathlib import Path

from benchmarks.page_text import words_of
from keras_str import Reader
from keras_str.data.sample import Photo
from keras_str.synth.generate import make_renderer
from keras_str.synth.scenes.renderer import KINDS, SceneRenderer

EACH_KIND, SEED = 10, 98


def true_lines(photo: Photo) -> list[str]:
    """Those whose words are all legible."""
    lines: defaultdict[int | None, list[str]] = defaultdict(list)
    for box in photo.boxes:
        lines[box.line].append(box.text or "")
    return [" ".join(words) for words in lines.values() if all(words)]


def exact(lines: list[str], text: str) -> int:
    """Each word that was read serves one line at most."""

    def spaced(line: str) -> str:
        return f" {' '.join(words_of(line))} "

    left, right = "\n".join(map(spaced, text.splitlines())), 0
    for line in sorted(map(spaced, lines), key=len, reverse=True):
        right += line in left
        left = left.replace(line, " \n ", 1)
    return right


def main(fonts: str) -> None:
    scenes, reader = SceneRenderer(make_renderer(Path(fonts), seed=SEED)), Reader(threads=2)
    print("| Kind | Lines | Exact, % |")
    all_lines = all_right = 0
    for kind in KINDS:
        photos = [scenes.render(index, kind) for index in range(EACH_KIND)]
        lines = list(map(true_lines, photos))
        texts = [reader.read_photo(photo.image).text for photo in photos]
        number, right = sum(map(len, lines)), sum(map(exact, lines, texts))
        all_lines, all_right = all_lines + number, all_right + right
        cell = f"{100 * right / number:.1f}" if number else f"{len(' '.join(texts).split())} words"
        print(f"| `{kind}` | {number} | {cell} |", flush=True)
    print(f"| All | {all_lines} | {100 * all_right / all_lines:.1f} |")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
