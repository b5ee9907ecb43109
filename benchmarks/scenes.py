"""For each kind of rendered scene: its time on one core, and how legible its labelled words are.

python -m benchmarks.scenes [FONT_FOLDER]
"""

import sys
import time
from pathlib import Path
from random import Random

import cv2

from keras_str import Reader
from keras_str.data.sample import Photo
from keras_str.synth.generate import make_renderer
from keras_str.synth.scenes.renderer import KINDS, SceneRenderer

SCENES, WORDS_A_SCENE = 40, 8


def readings(photo: Photo, reader: Reader) -> list[bool]:
    """Whether some of its words are read as labelled, each cut out along its polygon."""
    boxes = [box for box in photo.boxes if not box.is_stacked]
    boxes = Random(0).sample(boxes, min(len(boxes), WORDS_A_SCENE))
    read = reader.read_regions(photo.image, [box.points for box in boxes], rotate=False)
    return [reading.text == box.text for reading, box in zip(read, boxes, strict=True)]


def main() -> None:
    cv2.setNumThreads(1)
    renderer = SceneRenderer(make_renderer(Path(sys.argv[1]) if len(sys.argv) > 1 else None))
    reader, mean = Reader(threads=1), 0.0
    renderer.render(0, "page")  # loads the word lists
    print("| Kind | Share | CPU ms | Words | Read exactly |")
    for number, (kind, (share, *_)) in enumerate(KINDS.items()):
        started = time.process_time()
        photos = [renderer.render(number * SCENES + index, kind) for index in range(SCENES)]
        milliseconds = 1000 * (time.process_time() - started) / SCENES
        mean += milliseconds * share / 100
        words = sum(len(photo.boxes) for photo in photos) / SCENES
        right = [is_right for photo in photos for is_right in readings(photo, reader)]
        exact = f"{sum(right) / len(right):.0%}" if right else ""
        print(f"| `{kind}` | {share}% | {milliseconds:.0f} | {words:.0f} | {exact} |", flush=True)
    print(f"{len(renderer.words.fonts)} fonts, {mean:.0f} ms a scene")


if __name__ == "__main__":
    main()
