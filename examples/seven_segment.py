"""Draw labelled meter displays, a domain that the bundled model has never seen.

python examples/seven_segment.py FOLDER COUNT SEED
"""

import csv
import sys
from pathlib import Path
from random import Random

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

# Each segment's ends, on a digit one unit wide and two high.
SEGMENTS = {
    "a": (0, 0, 1, 0),
    "b": (1, 0, 1, 1),
    "c": (1, 1, 1, 2),
    "d": (0, 2, 1, 2),
    "e": (0, 1, 0, 2),
    "f": (0, 0, 0, 1),
    "g": (0, 1, 1, 1),
}
DIGITS = "abcdef bc abged abgcd fgbc afgcd afgedc abc abcdefg abcdfg".split()
GROUNDS_AND_INKS = (
    ((150, 165, 140), (25, 30, 25)),
    ((25, 10, 10), (255, 70, 50)),
    ((5, 20, 30), (90, 230, 255)),
)


def draw_display(text: str, rng: Random) -> Image.Image:
    ground, ink = map(np.array, rng.choice(GROUNDS_AND_INKS))
    unlit = ground + (ink - ground) * rng.uniform(0, 0.25)
    unit, slant, stroke = 36, rng.uniform(0, 0.18), rng.randint(5, 10)
    pitch, left = unit * rng.uniform(1.55, 1.85), 16.0
    image = Image.new("RGB", (round(pitch * len(text.replace(".", ""))) + 24, 104), tuple(ground))
    pen = ImageDraw.Draw(image)
    for char in text:
        if char == ".":
            pen.circle((left - (pitch - unit) / 2, 90), stroke / 2 + 1, tuple(ink))
            continue
        for name, ends in SEGMENTS.items():
            start, end = np.reshape(ends, (2, 2))
            inset = np.array([start + (end - start) * 0.13, end - (end - start) * 0.13])
            points = [(left + unit * (x + slant * (2 - y)), 16 + unit * y) for x, y in inset]
            colour = ink if name in DIGITS[int(char)] else unlit.astype(int)
            pen.line(points, tuple(colour), stroke)
        left += pitch
    image = image.rotate(
        rng.gauss(0, 2.5), Image.Resampling.BILINEAR, True, fillcolor=tuple(ground)
    )
    image = image.filter(ImageFilter.GaussianBlur(rng.uniform(0.5, 2.5))).reduce(rng.randint(2, 4))
    noise = np.random.default_rng(rng.getrandbits(32)).normal(0, 7, (image.height, image.width, 1))
    return Image.fromarray((np.asarray(image) + noise).clip(0, 255).astype(np.uint8))


def write_displays(folder: Path, count: int, seed: int) -> None:
    rng = Random(seed)
    folder.mkdir(parents=True)
    with (folder / "labels.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["image", "label"])
        for index in range(count):
            characters = rng.choices("0123456789", k=rng.randint(3, 7))
            if rng.random() < 0.5:
                characters.insert(-rng.randint(1, 2), ".")
            text = "".join(characters)
            draw_display(text, rng).save(folder / f"{index}.jpg")
            table.writerow([f"{index}.jpg", text])


if __name__ == "__main__":
    write_displays(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
