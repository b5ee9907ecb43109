"""The best that a detector of lines can do: `default` reads pages from the maps that it is taught.

python -m benchmarks.line_targets [--scenes N] [--fonts FOLDER] [--detector M] [PAGES ...]

PAGES have word boxes and `text/NAME.lines`. `--detector` scores a real detector in the same way.
Words are an F-score in any order. In order is the share of the true words in the longest common
subsequence. Both are exact but for the kinds of quotes and dashes.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image
from rapidfuzz.distance import LCSseq

from keras_str import Reader, Reading
from keras_str.config.detector import LineConfig
from keras_str.data.datasets import Dataset
from keras_str.data.pipeline.line_maps import LINE_MAPS, level_as_upright
from keras_str.data.pipeline.word_maps import MAPS, THINNEST_CORE, word_maps
from keras_str.data.sample import Photo
from keras_str.images.decoding import open_image
from keras_str.reading.looks import views_of_detection
from keras_str.reading.photos.levels import Levels
from keras_str.reading.photos.lines.reading import read_lines
from keras_str.reading.photos.pages import ordered
from keras_str.reading.photos.words import Read
from keras_str.synth.generate import make_renderer
from keras_str.synth.scenes.renderer import KINDS, SceneRenderer
from recipe.pack_pages import with_lines

PLAIN = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014\u2212", "''\"\"---")


class TargetLevels(Levels):
    """A pyramid whose `detect` gives the targets of the tile that was last cut from it."""

    def __init__(self, photo: Photo) -> None:
        super().__init__(open_image(photo.image))
        self.boxes = list(map(level_as_upright, photo.boxes))

    def pixels(self, level: int, box: tuple[int, int, int, int]) -> np.ndarray:
        self._scale, self._corner = 2.0**-level, box[:2]
        return super().pixels(level, box)

    def detect(self, tile: np.ndarray) -> dict[str, np.ndarray]:
        boxes = [replace(b, points=b.points * self._scale - self._corner) for b in self.boxes]
        drawn = word_maps(boxes, max(tile.shape), lines=True)
        maps = dict(zip(MAPS + LINE_MAPS, drawn[:, None, ..., None], strict=True))
        maps["core"] *= maps["thickness"] >= THINNEST_CORE  # thinner ones are not taught
        direction = np.concatenate([maps["direction_x"], maps["direction_y"]], axis=-1)
        return {**maps, "direction": direction}


def read_targets(photo: Photo, reader: Reader) -> list[list[Read]]:
    """The page's lines, as `read_photo` would give them with a perfect detector."""
    levels, plan = TargetLevels(photo), reader._planner.plan(reader.runtime, {})

    def read(crop: Image.Image) -> Reading:
        return reader._upright(crop, views_of_detection(reader.runtime, crop), plan)

    words, lines = ordered(read_lines(levels.detect, read, levels, LineConfig()))
    return [[words[index] for index in line] for line in lines]


def scores(photos: Iterable[Photo], read: Callable[[Photo], str]) -> tuple[float, float]:
    """Words, and words in order, in percent."""
    right = in_order = found_count = true_count = 0
    for photo in photos:
        texts = read(photo), " ".join(box.text or "" for box in photo.boxes)
        found, true = (text.translate(PLAIN).split() for text in texts)
        right += (Counter(found) & Counter(true)).total()
        in_order += LCSseq.similarity(found, true)
        found_count, true_count = found_count + len(found), true_count + len(true)
    return 200 * right / (found_count + true_count), 100 * in_order / true_count


def text_of(lines: list[list[Read]]) -> str:
    return "\n".join(" ".join(word.text for word in line) for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*")
    parser.add_argument("--scenes", type=int, default=4, help="of each kind")
    parser.add_argument("--fonts", type=Path)
    parser.add_argument("--detector")
    arguments = parser.parse_args()
    reader = Reader(threads=1, detector=arguments.detector)

    def read(photo: Photo) -> str:
        if arguments.detector:
            return reader.read_photo(photo.image).text
        return text_of(read_targets(photo, reader))

    def row(name: str, photos: Iterable[Photo]) -> None:
        print("| `{}` | {:.1f} | {:.1f} |".format(name, *scores(photos, read)), flush=True)

    print("| Set | Words | In order |")
    if count := arguments.scenes:
        renderer = SceneRenderer(make_renderer(arguments.fonts))
        for number, kind in enumerate(kind for kind in KINDS if kind != "textless"):
            row(kind, (renderer.render(number * count + n, kind) for n in range(count)))
    for folder in arguments.pages:
        row(folder, map(with_lines, Dataset(folder).photos()))


if __name__ == "__main__":
    main()
