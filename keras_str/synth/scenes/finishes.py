"""How a picture reaches us: as a clean file, through a scanner, or through a camera."""

from dataclasses import replace
from random import Random

import cv2
import numpy as np

from keras_str.data.sample import Photo
from keras_str.images.decoding import upright_size
from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.colours import shade
from keras_str.synth.scenes.grounds import wall
from keras_str.synth.scenes.views import Board, framed, view
from keras_str.synth.textures import smooth_field, white_noise
from keras_str.synth.words.camera import photograph
from keras_str.synth.words.paper import encoded

# Cap heights in pixels: the least that shrinking leaves, and the least that survives a threshold.
SMALLEST_SHRUNK, SMALLEST_THRESHOLDED = 7, 8


def clean(name: str, canvas: Canvas, rng: Random) -> Photo:
    """A screenshot or a rendered PDF, perhaps resized or saved as a JPEG."""
    pixels = canvas.pixels
    if rng.random() < 0.35:
        scale = rng.uniform(min(max(SMALLEST_SHRUNK / canvas.smallest, 0.6), 1), 1.25)
        how = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
        pixels = cv2.resize(
            pixels, [max(round(n * scale), 1) for n in canvas.size], None, 0, 0, how
        )
    quality = None if rng.random() < 0.6 else rng.randint(55, 95)
    return _photo(name, encoded(cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR), quality), canvas)


def scan(name: str, canvas: Canvas, rng: Random) -> Photo:
    """Grey and a little skewed, with the faults of copiers and fax machines."""
    if rng.random() < 0.7:
        grey_lid = Canvas.plain(1, 1, shade(0, 255, rng))
        lid = Canvas(canvas.pixels[:1, :1]) if rng.random() < 0.7 else grey_lid
        skewed = Board(canvas, None, view(canvas, rng, rng.gauss(0, 1), 0))
        canvas = framed(skewed, lid, rng, 0.03)
    grey, cap = cv2.cvtColor(canvas.pixels, cv2.COLOR_RGB2GRAY), min(canvas.smallest, 20)
    shape = grey.shape
    if rng.random() < 0.15:  # the other side shows through
        back = cv2.GaussianBlur(np.roll(grey[:, ::-1], rng.randint(0, 30), 0), (0, 0), cap / 7)
        grey += (back - back.mean()) * rng.uniform(0.04, 0.14)
    grey = cv2.GaussianBlur(grey, (0, 0), max(0.3, cap * rng.uniform(0.02, 0.07)))
    if rng.random() < 0.45 and cap >= SMALLEST_THRESHOLDED:
        grey = _thresholded(grey, cap, rng)
    if rng.random() < 0.3:  # toner runs low
        grey += (np.median(grey[::8, ::8]) - grey) * (smooth_field(shape, rng) * 0.4).clip(0)
    if rng.random() < 0.4:
        _soil(grey, rng)
    if rng.random() < 0.4:
        grey *= 1 + smooth_field(shape, rng) * rng.uniform(0.02, 0.15)
    if rng.random() < 0.6:
        grey += white_noise(shape, rng) * (1 + 8 * rng.random() ** 2)
    return _photo(name, encoded(grey, rng.randint(35, 95)), canvas)


def photo(name: str, canvas: Canvas, rng: Random) -> Photo:
    shape = canvas.pixels.shape[:2]
    light = 1 + smooth_field(shape, rng) * rng.uniform(0, 0.25)
    if rng.random() < 0.2:  # the shadow of a hand or a wall
        light *= 1 - (smooth_field(shape, rng) * rng.uniform(3, 30)).clip(0, 1) * 0.35
    planes = np.array(cv2.split(canvas.pixels)) * light
    # The camera shrinks letters to the edge of legibility. Here the detector's crops do that.
    return _photo(name, photograph(planes, min(canvas.smallest * 0.6, 12), rng), canvas)


def photo_of_paper(name: str, canvas: Canvas, rng: Random) -> Photo:
    """Mostly at a slant, on a table."""
    if rng.random() < 0.7:
        slant = view(canvas, rng, rng.gauss(0, 3), rng.choice((0, 0.05, 0.12)))
        canvas = framed(Board(canvas, None, slant), wall(rng), rng, 0.15)
    return photo(name, canvas, rng)


def _thresholded(grey: np.ndarray, cap: float, rng: Random) -> np.ndarray:
    """Ragged, swollen or starved strokes. The threshold is local, so no ink colour is lost."""
    side = 2 * round(cap / 3) + 1
    window = np.ones((side, side), np.uint8)
    darkest, lightest = cv2.erode(grey, window), cv2.dilate(grey, window)
    contrast = lightest - darkest
    middle = darkest + contrast / 2
    level = middle + (cv2.blur(grey, (side, side)) - middle) * rng.uniform(0.1, 0.9)
    ragged = grey + white_noise(grey.shape, rng) * contrast * rng.uniform(0, 0.09)
    hard = ((ragged - level) * rng.uniform(2, 8) + 128).clip(0, 255)
    return np.where(contrast > 45, hard, ((grey - 128) * 1.5 + 128).clip(0, 255))


def _soil(grey: np.ndarray, rng: Random) -> None:
    """Specks, and streaks from a dirty glass."""
    height, width = grey.shape
    for _ in range(int(grey.size * 10 ** rng.uniform(-4.5, -2.9))):
        centre, radius = (rng.randrange(width), rng.randrange(height)), rng.choice((0, 0, 0, 1))
        cv2.circle(grey, centre, radius, rng.uniform(0, 150), -1)
    for _ in range(rng.choice((0, 0, 1, 3))):
        lines = grey if rng.random() < 0.3 else grey.T
        lines[rng.randrange(len(lines))] *= rng.uniform(0.4, 0.9)


def _photo(name: str, image: bytes, canvas: Canvas) -> Photo:
    scale, boxes = np.divide(upright_size(image), canvas.size), canvas.boxes
    if (scale != 1).any():
        boxes = [replace(box, points=box.points * scale) for box in boxes]
    return Photo(name, image, tuple(boxes))
