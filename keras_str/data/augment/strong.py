"""Strong augmentation, for small sets that a run repeats. Nothing moves, so targets stay."""

import math

import cv2
import numpy as np
from numpy.random import Generator

from keras_str.data.augment.crops import normal

# In an image's shorter side: the widest blur's standard deviation, and the thickest wire's width.
MOST_BLUR, THICKEST_WIRE = 0.045, 0.08


def augment_strongly(
    images: np.ndarray, aspects: np.ndarray, chances: np.ndarray, rng: Generator
) -> None:
    """Change each uint8 image in place, with its own probability, as `augment` does."""
    for index in np.flatnonzero(rng.random(len(chances)) < chances):
        image, aspect = images[index].astype(np.float32), float(aspects[index])
        if rng.random() < 0.3:  # light or dark strokes spread
            grow = cv2.dilate if rng.random() < 0.5 else cv2.erode
            grown = grow(image, np.ones((3, 3), np.uint8)).reshape(image.shape)
            image += (grown - image) * rng.uniform(0.2, 0.8)
        if rng.random() < 0.3:  # a faint reflection, upside down so that it spells nothing
            other = images[index - 1, ::-1].astype(np.float32)
            trace = (other - other.mean()) / math.sqrt(other.var() + 1)
            image += trace * image.std() * rng.uniform(0.1, 0.35)
        if rng.random() < 0.2:
            shade = image.mean() + image.std() * normal(rng, 1)
            image += (shade - image) * _wire(image.shape, aspect, rng)
        if rng.random() < 0.5:
            down = MOST_BLUR * rng.random() * min(aspect, 1)
            image = blurred(image, down, down / aspect * math.exp(normal(rng, 0.3)))
        if rng.random() < 0.4:  # another curve between the darkest and the lightest pixel
            darkest, span = image.min(), np.ptp(image) + 1e-3
            image = darkest + span * ((image - darkest) / span) ** 2 ** rng.uniform(-1, 1)
        images[index] = (image + 0.5).clip(0, 255)


def blurred(image: np.ndarray, down: float, across: float) -> np.ndarray:
    """The standard deviations are shares of the image's height and its width."""
    y, x = np.multiply(image.shape[:2], (down, across)) + 1e-4
    return cv2.GaussianBlur(image, (0, 0), x, sigmaY=y).reshape(image.shape)


def _wire(shape: tuple[int, ...], aspect: float, rng: Generator) -> np.ndarray:
    """How much of each pixel a straight wire or twig covers."""
    y, x = ((np.arange(size) + 0.5) / size - rng.random() for size in shape[:2])
    angle = rng.uniform(0, math.pi)
    distance = np.abs(x * aspect * math.sin(angle) + y[:, None] * math.cos(angle))
    reach = THICKEST_WIRE * rng.uniform(0.25, 0.5) * min(aspect, 1)
    return (2 - 2 * distance / reach).clip(0, 1)[..., None]
