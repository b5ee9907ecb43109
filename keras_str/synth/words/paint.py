"""Turning ink coverage into a coloured sign: ground, shadow, outline, fill and light."""

import math
from random import Random

import cv2
import numpy as np

from keras_str.synth.textures import smooth_field, surface
from keras_str.synth.words.patches import pattern

LUMA = (0.299, 0.587, 0.114)


def paint(
    ink: np.ndarray,
    cap_height: float,
    rng: Random,
    beyond: np.ndarray | None = None,
    patches: np.ndarray | None = None,
) -> np.ndarray:
    """`(H, W)` coverage to `(3, H, W)` float RGB. Planes keep NumPy's inner loops long."""
    contrast = rng.uniform(70, 230) if rng.random() < 0.78 else rng.uniform(32, 80)
    dark = rng.uniform(0, 255 - contrast)
    ground, text = rng.sample((dark, dark + contrast), 2)
    if patches is not None and rng.random() < 0.5:
        most = contrast * rng.uniform(0.05, 0.3)
        image = _colour(ground, rng) + pattern(patches, ink.shape, most, rng)
    else:
        image = _ground(ink.shape, ground, text, rng)
    if rng.random() < 0.08 and (room := 255 - text if text > ground else text) > 50:
        # Letters on a roof or a window have light behind one part and dark behind another.
        other = text + math.copysign(rng.uniform(50, room), text - ground)
        _blend(image, _colour(other, rng), _side_of_a_line(ink.shape, rng))
    if beyond is not None:
        outside = _colour(rng.uniform(0, 255), rng)
        if patches is None:
            outside = outside + surface(ink.shape, rng) * _tint(rng.uniform(0, 40), rng)
        else:
            outside = outside + pattern(patches, ink.shape, 50, rng)
        _blend(image, outside, beyond)
    _letters(image, ink, cap_height / 14, ground, text, rng)
    if rng.random() < 0.02:  # the joints of tiles or shutters
        lines = image if rng.random() < 0.6 else image.swapaxes(1, 2)
        step = max(round(cap_height * rng.uniform(0.4, 1.5)), 6)
        lines[:, :, rng.randrange(step) :: step] = _colour(rng.choice((ground, dark / 2)), rng)
    if rng.random() < 0.07:
        obstacle = _colour(rng.choice((ground, rng.uniform(0, 255))), rng)
        _blend(image, obstacle, _obstacles(ink.shape, rng))
    return _light(image, rng)


def _ground(shape: tuple[int, ...], ground: float, text: float, rng: Random) -> np.ndarray:
    image = np.empty((3, *shape), np.float32)
    image[:] = _colour(ground, rng)
    if rng.random() < 0.55:
        strength = rng.choice((0.04, 0.08, 0.14, 0.22)) * rng.uniform(0.6, 1.1)
        image += surface(shape, rng) * _tint(abs(text - ground) * strength, rng)
    if rng.random() < 0.1:  # a second colour behind part of the word
        patch = (smooth_field(shape, rng) * 12 - 3).clip(0, 1)
        _blend(image, _colour(ground + (text - ground) * rng.uniform(-0.5, 0.5), rng), patch)
    return image


def _letters(
    image: np.ndarray, ink: np.ndarray, unit: float, ground: float, text: float, rng: Random
) -> None:
    """`unit` is about half a stroke's width, in pixels."""
    contrast, dark = abs(text - ground), min(text, ground)
    if rng.random() < 0.27:
        shade = rng.choice((0, dark / 2, (ground + text) / 2))
        _blend(image, _colour(shade, rng), _shadow(ink, unit, rng))
    if rng.random() < 0.1:
        shade = rng.choice((dark / 2, (ground + text) / 2, rng.uniform(0, 255)))
        _blend(image, _colour(shade, rng), _sides(ink, unit, rng))
    if rng.random() < (0.14 if text > ground else 0.02):
        glow = cv2.GaussianBlur(ink, (0, 0), unit * rng.uniform(1, 2.5))
        _blend(image, _colour(text, rng), glow * 0.8)
    if rng.random() < 0.05 and text > ground and unit > 1.3:
        ink = _lit(ink, unit, rng)
        _blend(image, _colour(text, rng), (cv2.GaussianBlur(ink, (0, 0), unit) * 1.3).clip(0, 1))
        _blend(image, _colour(text + rng.uniform(20, 120), rng), ink)
        return
    edge = rng.random()
    if edge < 0.2:
        side = 3 if unit * rng.random() < 0.9 else 5
        rim = cv2.dilate(ink, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side)))
        if edge > 0.17 and unit > 1.3:  # a second outline, in the letters' own tone
            _blend(image, _colour(text, rng), cv2.dilate(rim, np.ones((3, 3), np.uint8)))
        if edge < 0.06 and unit > 1.3:  # hollow letters: only the outline stands out
            _blend(image, _colour(text, rng), rim)
            text = ground + (text - ground) * rng.uniform(-0.3, 0.3)
        else:
            opposite = rng.uniform(0, 50) if text > 128 else rng.uniform(200, 255)
            _blend(image, _colour(opposite, rng), rim)
    relief = rng.random() < 0.1  # embossed or engraved, and then perhaps not painted at all
    if relief and rng.random() < 0.35:
        text = ground + (text - ground) * rng.uniform(0, 0.4)
    worn = (surface(ink.shape, rng) + 1.9).clip(0.2, 1) if rng.random() < 0.04 else 1
    _blend(image, _fill(ink.shape, ground, text, rng), ink * worn)
    if relief:
        lit = ink - _shifted(ink, rng.choice((-1, 1)), rng.choice((-1, 1)))
        image += lit * (contrast * rng.uniform(0.4, 0.9))


def _fill(shape: tuple[int, ...], ground: float, text: float, rng: Random) -> np.ndarray:
    fill, kind = _colour(text, rng), rng.random()
    if kind < 0.22:
        pattern = surface(shape, rng) * 0.4 if kind < 0.1 else smooth_field(shape, rng)
        return fill + pattern * _tint(abs(text - ground) * rng.uniform(0.15, 0.45), rng)
    if kind < 0.27:  # a word in two colours
        darker = ground > 150 or (ground > 100 and rng.random() < 0.5)
        other = rng.uniform(0, ground - 50) if darker else rng.uniform(ground + 50, 255)
        side = np.arange(shape[1]) < shape[1] * rng.uniform(0.15, 0.85)
        return np.where(side, *rng.sample((fill, _colour(other, rng)), 2))
    return fill


def _colour(luma: float, rng: Random) -> np.ndarray:
    """A `(3, 1, 1)` colour of this brightness, so that contrast survives conversion to grey."""
    luma = min(max(luma, 0), 255)
    chroma = [rng.uniform(-1, 1) for _ in LUMA]
    mean = sum(c * w for c, w in zip(chroma, LUMA, strict=True))
    chroma = [c - mean for c in chroma]
    room = min((255 - luma if c > 0 else luma) / (abs(c) + 1e-6) for c in chroma)
    saturation = min(room, 160) * rng.random() ** 2.2
    return np.array([luma + saturation * c for c in chroma], np.float32).reshape(3, 1, 1)


def _tint(strength: float, rng: Random) -> np.ndarray:
    return np.array([strength * rng.uniform(0.7, 1.3) for _ in LUMA], np.float32).reshape(3, 1, 1)


def _blend(image: np.ndarray, colour: np.ndarray, alpha: np.ndarray) -> None:
    image += (colour - image) * alpha


def _shifted(ink: np.ndarray, dx: float, dy: float) -> np.ndarray:
    return cv2.warpAffine(ink, np.array([[1, 0, dx], [0, 1, dy]], np.float32), ink.shape[::-1])


def _shadow(ink: np.ndarray, unit: float, rng: Random) -> np.ndarray:
    reach = unit * rng.choice((1, 1, 1.8))
    dx, dy = reach * rng.uniform(-2, 2), reach * rng.uniform(-0.8, 2)
    shadow = _shifted(ink, dx, dy)
    if rng.random() < 0.5:  # the sides of raised letters
        return np.maximum(shadow, _shifted(ink, dx / 2, dy / 2))
    return cv2.GaussianBlur(shadow, (5, 5), rng.uniform(0.5, 2)) * rng.uniform(0.4, 0.95)


def _sides(ink: np.ndarray, unit: float, rng: Random) -> np.ndarray:
    """Deep shop letters, seen from the street."""
    dx, dy = unit * rng.uniform(-3.5, 3.5), unit * rng.uniform(-0.5, 3)
    return np.maximum.reduce([_shifted(ink, dx * part, dy * part) for part in (1 / 3, 2 / 3, 1)])


def _lit(ink: np.ndarray, unit: float, rng: Random) -> np.ndarray:
    """Neon tubes along the letters' edges, or rows of bulbs."""
    if rng.random() < 0.6:
        return ink - cv2.erode(ink, np.ones((3, 3), np.uint8))
    rows, columns = (np.cos(np.arange(n, dtype=np.float32) * (3.2 / unit)) for n in ink.shape)
    return ink * (0.6 + 0.4 * (rows[:, None] + columns)).clip(0, 1)


def _side_of_a_line(shape: tuple[int, ...], rng: Random) -> np.ndarray:
    angle = rng.gauss(rng.choice((0, math.pi, 0, math.pi, math.pi / 2, -math.pi / 2)), 0.25)
    y, x = (np.arange(n, dtype=np.float32) - n * rng.uniform(0.15, 0.85) for n in shape)
    return (y[:, None] * math.cos(angle) + x * math.sin(angle)).clip(0, 1)


def _obstacles(shape: tuple[int, ...], rng: Random) -> np.ndarray:
    """Wires, twigs, scratches and spots."""
    height, width = shape
    mask = np.zeros(shape, np.uint8)
    for _ in range(rng.randint(1, 3)):
        start, end = ((rng.randrange(width), rng.randint(-height, 2 * height)) for _ in range(2))
        if rng.random() < 0.3:
            cv2.circle(mask, (start[0], end[1] % height), rng.randint(1, 1 + height // 8), 255, -1)
        else:
            cv2.line(mask, start, end, 255, rng.choice((1, 1, 2, 3)), cv2.LINE_AA)
    return mask.astype(np.float32) / 255


def _light(image: np.ndarray, rng: Random) -> np.ndarray:
    shape = image.shape[1:]
    if rng.random() < 0.55:
        image *= 1 + smooth_field(shape, rng) * rng.uniform(0.05, 0.4)
    kind = rng.random()
    if kind < 0.05:  # the edge of a cast shadow
        image *= 1 - (smooth_field(shape, rng) * 8).clip(0, 1) * rng.uniform(0.2, 0.55)
    elif kind < 0.1:  # glare
        image += (255 - image) * (smooth_field(shape, rng).clip(0, 1) * rng.uniform(0.4, 0.9))
    return image
