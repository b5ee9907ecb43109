"""Draw what each paper's system does with the same curved words.

python examples/draw_papers.py OUT.png
"""

import colorsys
import sys
from pathlib import Path

import numpy as np
from PIL import Image

from keras_str import Reader
from keras_str.images.fitting import fit_to
from keras_str.lettering.captions import caption
from keras_str.reading.inspection import inspect

SYSTEMS = {
    "rare-small": "TPS",
    "trba-small": "TPS",
    "firbarn-small": "smooth grid",
    "moran-small": "offsets",
    "attention-2d-small": "attention",
}
WORDS = [Path(__file__).parent / f"images/{name}.jpg" for name in ("arch", "smile", "tilted")]
WIDTH, HEIGHT, MARGIN, GAP = 256, 96, 190, 12


def attended(reader: Reader, image: Image.Image) -> Image.Image:
    """The image in grey, with the attention of each character in a colour of its own."""
    runtime, size = reader.runtime, (WIDTH, HEIGHT)
    stages = runtime.call("stages", pixels=fit_to(image, runtime.config.input)[None])
    picture = image.convert("L").convert("RGB").resize(size)
    for step, weights in enumerate(stages["attention"][0][stages["tokens"][0] > 0]):
        colour = tuple(round(255 * part) for part in colorsys.hsv_to_rgb(0.38 * step % 1, 1, 1))
        light = Image.fromarray((190 * weights / weights.max()).astype(np.uint8))
        picture.paste(colour, mask=light.resize(size, Image.Resampling.BICUBIC))
    return picture


def row(name: str) -> Image.Image:
    """For each word: the input, what the system made of it, and the reading."""
    reader = Reader(name)
    picture = Image.new("RGB", (MARGIN + len(WORDS) * (2 * WIDTH + 3 * GAP), HEIGHT + 40), "white")
    picture.paste("black", (GAP, 24), caption(name, 19))
    picture.paste("#555555", (GAP, 52), caption(SYSTEMS[name], 19))
    for place, path in enumerate(WORDS):
        image, left = Image.open(path), MARGIN + place * (2 * WIDTH + 3 * GAP)
        stages = inspect(reader.runtime, image)
        picture.paste(stages.marked.resize((WIDTH, HEIGHT)), (left, GAP // 2))
        result = stages.rectified or attended(reader, image)
        picture.paste(result.resize((WIDTH, HEIGHT)), (left + WIDTH + GAP // 2, GAP // 2))
        text = caption(reader.read(image, prior=False).text, 19)
        picture.paste("black", (left + WIDTH + GAP // 2, HEIGHT + GAP), text)
    return picture


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows = [np.asarray(row(name)) for name in SYSTEMS]
    Image.fromarray(np.vstack(rows)).quantize().save(sys.argv[1])
