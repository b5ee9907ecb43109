"""Procedural surfaces, made once and cut at random."""

import functools
from random import Random

import cv2
import numpy as np

SIDE, WOBBLE = 384, 3


def surface(shape: tuple[int, ...], rng: Random) -> np.ndarray:
    """A `shape` patch of stone, grain, brickwork or clutter, with a spread of about one."""
    return _cut(rng.choice(_surfaces()), shape, rng)


def smooth_field(shape: tuple[int, ...], rng: Random) -> np.ndarray:
    """A `shape` patch that varies slowly between -1 and 1, like light on a wall."""
    rows, columns = rng.randint(1, 3), rng.randint(2, 5)
    knots = np.array([rng.uniform(-1, 1) for _ in range(rows * columns)], np.float32)
    return cv2.resize(knots.reshape(rows, columns), shape[::-1], interpolation=cv2.INTER_LINEAR)


def wobbled(ink: np.ndarray, rng: Random) -> np.ndarray:
    """Every part moves by up to `WOBBLE` pixels."""
    knots, reach = (2 + ink.shape[0] // 14, 2 + ink.shape[1] // 14), rng.uniform(0.25, 0.5) * WOBBLE
    y, x = (
        places + cv2.resize(white_noise(knots, rng).clip(-2, 2) * reach, ink.shape[::-1])
        for places in np.indices(ink.shape, np.float32)
    )
    return cv2.remap(ink, x, y, cv2.INTER_LINEAR)


def white_noise(shape: tuple[int, ...], rng: Random) -> np.ndarray:
    return _cut(_white_noise(), shape, rng)


def _cut(texture: np.ndarray, shape: tuple[int, ...], rng: Random) -> np.ndarray:
    if max(shape) > SIDE:
        rows, columns = (np.arange(size) + rng.randrange(SIDE) for size in shape)
        return texture.take(rows, 0, mode="wrap").take(columns, 1, mode="wrap")
    top, left = rng.randint(0, SIDE - shape[0]), rng.randint(0, SIDE - shape[1])
    return texture[top : top + shape[0], left : left + shape[1]]


@functools.cache
def _white_noise() -> np.ndarray:
    return np.random.default_rng(0).standard_normal((SIDE, SIDE), np.float32)


@functools.cache
def _surfaces() -> list[np.ndarray]:
    rng = np.random.default_rng(1)
    surfaces = []
    for make in (_clouds, _clouds, _grain, _bricks, _clutter, _clutter) * 16:
        degrees = rng.normal(0, 6) + 90 * (rng.random() < 0.2)
        turn = cv2.getRotationMatrix2D((SIDE / 2, SIDE / 2), degrees, 1)
        texture = cv2.warpAffine(make(rng), turn, (SIDE, SIDE), borderMode=cv2.BORDER_REFLECT)
        surfaces.append((texture - texture.mean()) / texture.std())
    return surfaces


def _noise(rng: np.random.Generator, rows: int, columns: int) -> np.ndarray:
    knots = rng.standard_normal((rows, columns), np.float32)
    return cv2.resize(knots, (SIDE, SIDE), interpolation=cv2.INTER_CUBIC)


def _clouds(rng: np.random.Generator) -> np.ndarray:
    roughness = rng.uniform(0.5, 1.2)
    octaves = [_noise(rng, 12 << level, 12 << level) * roughness**level for level in range(5)]
    return np.array(octaves, np.float32).sum(axis=0)


def _grain(rng: np.random.Generator) -> np.ndarray:
    return _noise(rng, int(rng.integers(40, 220)), int(rng.integers(2, 14)))


def _bricks(rng: np.random.Generator) -> np.ndarray:
    height, width = rng.integers(7, 30), rng.integers(16, 90)
    y, x = np.mgrid[:SIDE, :SIDE]
    x = x + y // height % 2 * (width // 2)
    shades = rng.normal(0, 0.25, (SIDE, SIDE))[y // height, x // width]
    joints = (y % height < 2) | (x % width < rng.integers(0, 3))
    return (shades + joints).astype(np.float32) + 0.1 * _noise(rng, 100, 100)


def _clutter(rng: np.random.Generator) -> np.ndarray:
    canvas = np.zeros((SIDE, SIDE), np.float32)
    for _ in range(rng.integers(40, 250)):
        x, y, dx, dy = rng.integers((0, 0, -90, -90), (SIDE, SIDE, 90, 90)).tolist()
        shade, thickness = rng.normal(), int(rng.choice((-1, 1, 2, 4)))
        kind = rng.random()
        if kind < 0.4:
            cv2.rectangle(canvas, (x, y), (x + dx, y + dy), shade, thickness)
        elif kind < 0.7:
            cv2.circle(canvas, (x, y), abs(dx) // 2, shade, thickness)
        else:
            cv2.line(canvas, (x, y), (x + dx, y + dy), shade, abs(thickness))
    return cv2.GaussianBlur(canvas, (0, 0), rng.uniform(0.6, 2))
