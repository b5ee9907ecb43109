"""From ink coverage to a screenshot, a scan or a fax."""

from random import Random

import cv2
import numpy as np

from keras_str.data.augment.halftone import dot_screen
from keras_str.synth.textures import smooth_field, surface, white_noise


def screenshot(ink: np.ndarray, rng: Random, light_on_dark: float = 0.22) -> bytes:
    """Flat shades, and no damage but perhaps a JPEG's."""
    image = _shaded(ink ** rng.choice((1, 1, 1, 0.7, 1.4)), light_on_dark, rng)
    return encoded(image, None if rng.random() < 0.3 else rng.randint(60, 98))


def scan(ink: np.ndarray, cap_height: float, rng: Random) -> bytes:
    """Ink that spreads or fades, on paper with grain and specks, under uneven light."""
    if rng.random() < 0.75:
        ink = cv2.GaussianBlur(ink, (0, 0), max(0.3, cap_height * rng.uniform(0.015, 0.06)))
    if rng.random() < 0.35:  # a scanner's threshold leaves ragged edges
        ragged = ink / max(ink.max(), 0.1) + white_noise(ink.shape, rng) * rng.uniform(0, 0.08)
        ink = ((ragged - rng.uniform(0.22, 0.42)) * rng.uniform(2, 8) + 0.5).clip(0, 1)
    if rng.random() < 0.3:
        ink = ink * (0.75 + smooth_field(ink.shape, rng) * rng.uniform(0.1, 0.4))
    if rng.random() < 0.25:
        ink = ink + surface(ink.shape, rng) * rng.uniform(0.01, 0.08)
    if rng.random() < 0.08:
        ink = ink + (white_noise(ink.shape, rng) > rng.uniform(2.6, 3.4)) * np.float32(0.5)
    image = _shaded(ink, 0.08, rng)
    if rng.random() < 0.4:
        image *= 1 + smooth_field(ink.shape, rng) * rng.uniform(0.02, 0.2)
    if rng.random() < 0.15:
        image += (image - cv2.GaussianBlur(image, (5, 5), 1.2)) * rng.uniform(0.5, 1.5)
    if rng.random() < 0.6:
        image += white_noise(ink.shape, rng) * (1 + 9 * rng.random() ** 2)
    return encoded(image, rng.randint(35, 95))


def fax(ink: np.ndarray, cap_height: float, rng: Random) -> bytes:
    """In black and white alone, so that a shaded cell and grey letters turn into dots."""
    ground = rng.choices((0, rng.uniform(0.15, 0.48)), (1, 2))[0]
    letters = 1 if ground and rng.random() < 0.8 else rng.uniform(0.6 + ground / 2, 1)
    fine = cv2.resize(ink, None, fx=2, fy=2)
    fine = fine if ground else cv2.GaussianBlur(fine, (0, 0), cap_height * rng.uniform(0.03, 0.1))
    tones = ground + (letters - ground) * (fine / max(fine.max(), 0.1) * 1.2).clip(0, 1)
    pitch = max(2 * cap_height * rng.uniform(0.1, 0.26), 3)
    dots = dot_screen(tones * 1.1 - 0.05, pitch, rng.choice((0, 45, 45)) + rng.gauss(0, 1))
    dots = cv2.resize(dots.astype(np.float32), ink.shape[::-1], interpolation=cv2.INTER_AREA)
    dots = cv2.GaussianBlur(dots, (0, 0), rng.uniform(0.1, 0.7))
    return encoded(_shaded(dots, 0.12, rng), rng.randint(75, 98))


def _shaded(ink: np.ndarray, light_on_dark: float, rng: Random) -> np.ndarray:
    paper = 255 - 110 * rng.random() ** 3
    text = (paper - 60) * rng.random() ** 3
    image = (paper + (text - paper) * ink).astype(np.float32)
    return 255 - image if rng.random() < light_on_dark else image


def encoded(image: np.ndarray, quality: int | None) -> bytes:
    """Float grey or BGR as a JPEG, or without a `quality` as a PNG."""
    pixels = image.clip(0, 255).astype(np.uint8)
    if quality is None:
        return cv2.imencode(".png", pixels)[1].tobytes()
    return cv2.imencode(".jpg", pixels, (cv2.IMWRITE_JPEG_QUALITY, quality))[1].tobytes()
