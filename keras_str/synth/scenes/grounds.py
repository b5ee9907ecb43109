"""What a scene's signs and papers lie on: a user's photo, or a wall of our own."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

import cv2
import numpy as np

from keras_str.data.datasets import Dataset
from keras_str.data.sample import Photo
from keras_str.errors import DataError, NoLabelsError
from keras_str.images.decoding import SUFFIXES, open_image
from keras_str.images.polygons import corners
from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.colours import Colour, paper, shade
from keras_str.synth.scenes.graphics.patterns import any_pattern
from keras_str.synth.textures import smooth_field, surface
from keras_str.synth.words.paint import paint

LONGEST_SIDE = 1024


def find_grounds(path: Path) -> list[Photo]:
    """Labelled photos keep their own words. Others must show no text."""
    files = sorted(p for p in path.rglob("*") if p.suffix.lower() in SUFFIXES and p.name[0] != ".")
    try:
        photos = list(Dataset(path).photos())
    except NoLabelsError:
        photos = [Photo(str(file), file, ()) for file in files]
    if not photos:
        raise DataError(f"{path}: holds no photos")
    return photos


def ground(photos: Sequence[Photo], rng: Random) -> Canvas:
    if not photos:
        return wall(rng)
    photo = rng.choice(photos)
    image = open_image(photo.image).convert("RGB")
    scale = min(LONGEST_SIDE / max(image.size), 1)
    image = image.resize((max(round(image.width * scale), 1), max(round(image.height * scale), 1)))
    boxes = [replace(box, points=corners(box.points) * scale) for box in photo.boxes]
    return Canvas(np.asarray(image, np.float32), boxes)


def wall(rng: Random) -> Canvas:
    """A rough surface, with things on it that are not text."""
    width, height = rng.randint(400, 720), rng.randint(320, 560)
    canvas = Canvas.plain(width, height, tuple(rng.uniform(30, 225) for _ in range(3)))
    zoom = rng.randint(1, 3)
    texture = cv2.resize(surface((height // zoom, width // zoom), rng), (width, height))
    canvas.pixels += cv2.merge([texture * rng.uniform(0, 30)] * 3)
    for _ in range(rng.randint(0, 4)):
        ink = any_pattern((rng.randint(24, height // 2), rng.randint(24, width // 2)), rng)
        x, y = rng.randint(0, width - ink.shape[1]), rng.randint(0, height - len(ink))
        painted = np.moveaxis(paint(ink, 20, rng), 0, -1)
        canvas.pixels[y : y + len(ink), x : x + ink.shape[1]] = painted
    return canvas


def backdrop(width: float, height: float, rng: Random) -> tuple[Canvas, Colour]:
    """Paper or a wash of colours, and its colour on the whole."""
    colour = paper(rng, dark=0.15) if rng.random() < 0.6 else shade(30, 225, rng, 70)
    canvas = Canvas.plain(width, height, colour)
    if rng.random() < 0.5:
        shape, strength = canvas.pixels.shape[:2], rng.uniform(5, 35)
        canvas.pixels += cv2.merge([smooth_field(shape, rng) * strength for _ in range(3)])
    return canvas, colour
