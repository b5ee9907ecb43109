"""What a camera does to a sign: blur, low resolution, noise and JPEG."""

import math
from random import Random

import cv2
import numpy as np

from keras_str.synth.textures import white_noise
from keras_str.synth.words.paper import encoded

MIN_CAP_HEIGHT = 7.0


def photograph(planes: np.ndarray, cap_height: float, rng: Random) -> bytes:
    """`(3, H, W)` float RGB to JPEG bytes. Damage scales with the letters, so they stay legible."""
    image = cv2.merge(list(planes[::-1]))
    kind = rng.random()
    if kind < 0.4:
        image = cv2.GaussianBlur(image, (0, 0), max(0.3, cap_height * rng.uniform(0.015, 0.06)))
    elif kind < 0.5:
        image = cv2.GaussianBlur(image, (0, 0), max(0.3, cap_height * rng.uniform(0.06, 0.11)))
    elif kind < 0.58:
        image = cv2.filter2D(image, -1, _motion_kernel(cap_height * rng.uniform(0.1, 0.36), rng))

    if rng.random() < 0.2:  # the sensor's curve, after the blur, swells light or dark strokes
        image = cv2.pow(image.clip(1, 255) * np.float32(1 / 255), 2 ** rng.uniform(-1, 1)) * 255

    height, width = image.shape[:2]
    if rng.random() < (0.15 if 0.4 <= kind < 0.58 else 0.45) and cap_height > MIN_CAP_HEIGHT:
        scale = (MIN_CAP_HEIGHT / cap_height) ** rng.uniform(0.2, 1)
        height, width = max(round(height * scale), 4), max(round(width * scale), 4)
        image = cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
    if rng.random() < 0.15:  # in-camera sharpening and its halos
        image += (image - cv2.GaussianBlur(image, (5, 5), 1.2)) * rng.uniform(0.5, 1.5)
    if rng.random() < 0.6:
        noise = white_noise((height, width), rng) * (1 + 8 * rng.random() ** 2)
        image += cv2.merge([noise] * 3)

    quality = rng.randint(65, 95) if rng.random() < 0.75 else rng.randint(25, 65)
    return encoded(image, quality)


def _motion_kernel(length: float, rng: Random) -> np.ndarray:
    radius, angle = max(1, round(length / 2)), rng.gauss(0, 0.7)
    dx, dy = round(radius * math.cos(angle)), round(radius * math.sin(angle))
    kernel = np.zeros((2 * radius + 1, 2 * radius + 1), np.float32)
    cv2.line(kernel, (radius - dx, radius - dy), (radius + dx, radius + dy), 1.0)
    return kernel / kernel.sum()
