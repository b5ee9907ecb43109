"""Ink that is no text: rules, boxes, barcodes, fences, walls and clutter."""

from random import Random

import cv2
import numpy as np

from keras_str.synth.textures import surface, white_noise


def blank_ink(rng: Random) -> np.ndarray:
    """`(H, W)` float coverage."""
    height = rng.randint(18, 60)
    ink: np.ndarray = np.zeros((height, round(height * 2 ** rng.uniform(-0.3, 3.1))), np.float32)
    rng.choices(list(KINDS), list(KINDS.values()))[0](ink, rng)
    if rng.random() < 0.2:
        turn = cv2.getRotationMatrix2D((ink.shape[1] / 2, height / 2), rng.gauss(0, 4), 1)
        ink = cv2.warpAffine(ink, turn, ink.shape[::-1], borderMode=cv2.BORDER_REFLECT)
    return ink


def _rules(ink: np.ndarray, rng: Random) -> None:
    for _ in range(rng.choice((1, 1, 1, 2, 3))):
        # A short one would be a dash, or a letter.
        view = ink if rng.random() < 0.8 else ink.T
        at = rng.randrange(len(view))
        inset = rng.choice((0, 0, rng.randint(0, 8))) if view.shape[1] > 3.5 * len(view) else 0
        view[at : at + rng.randint(1, 3), inset : view.shape[1] - inset] = 1


def _boxes(ink: np.ndarray, rng: Random) -> None:
    (height, width), inset = ink.shape, rng.choice((0, 1, 2, rng.randint(0, 5)))
    cells = rng.choice((1, 1, 1, max(round(width / height), 1)))
    edges = np.linspace(inset, width - 1 - inset, cells + 1).astype(int)
    thickness = rng.randint(1, 3)
    for right in edges[1:].tolist():
        cv2.rectangle(ink, (inset, inset), (right, height - 1 - inset), 1, thickness)


def _barcode(ink: np.ndarray, rng: Random) -> None:
    module, x, margin = rng.choice((1, 1, 2, 2, 3)), rng.randint(0, 10), rng.randint(0, 6)
    end = ink.shape[1] - x
    while x < end:
        bar = module * rng.randint(1, 4)
        ink[margin : len(ink) - margin, x : min(x + bar, end)] = 1
        x += bar + module * rng.randint(1, 3)


def _fence(ink: np.ndarray, rng: Random) -> None:
    y, x = np.ogrid[: ink.shape[0], : ink.shape[1]]
    period, share = rng.uniform(4, 24), rng.uniform(0.12, 0.6)
    for slope in rng.choice(((0,), (0,), (0,), (rng.gauss(0, 0.6),), (1, -1))):
        ink[((x + slope * y) / period + share) % 1 < share] = 1
    if rng.random() < 0.35:
        _rules(ink, rng)


def _wall(ink: np.ndarray, rng: Random) -> None:
    y, x = np.ogrid[: ink.shape[0], : ink.shape[1]]
    course, joint = rng.randint(6, 24), rng.randint(1, 3)
    brick, y = round(course * rng.uniform(1, 3.5)), y + rng.randrange(course)
    x = x + y // course % 2 * rng.choice((0, brick // 2, brick // 2))
    ink[(y % course < joint) | (x % brick < joint)] = 1


def _blobs(ink: np.ndarray, rng: Random) -> None:
    knots = white_noise((rng.randint(3, 20), rng.randint(4, 50)), rng)
    smooth = cv2.resize(knots, ink.shape[::-1], interpolation=rng.choice((0, 1, 2, 2, 2)))
    ink[:] = (0.5 + smooth * rng.uniform(0.15, 0.6)).clip(0, 1)


def _texture(ink: np.ndarray, rng: Random) -> None:
    zoom = rng.uniform(0.6, 3)
    patch = surface(tuple(round(side * zoom) for side in ink.shape), rng)
    patch = cv2.resize(patch, ink.shape[::-1], interpolation=cv2.INTER_AREA)
    ink[:] = (0.5 + patch * rng.uniform(0.1, 0.35)).clip(0, 1)


KINDS = {
    lambda ink, rng: None: 1.0,
    _rules: 3.0,
    _boxes: 2.0,
    _barcode: 2.0,
    _fence: 2.0,
    _wall: 1.5,
    _blobs: 2.0,
    _texture: 4.0,
}
