"""Tones as a printer's dots."""

import math
from random import Random

import numpy as np


def dot_screen(
    tones: np.ndarray, pitch: float, degrees: float, as_lines: bool = False
) -> np.ndarray:
    y, x = np.indices(tones.shape, np.float32) * (math.tau / pitch)
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    along = np.cos(x * cos + y * sin)
    across = along if as_lines else np.cos(y * cos - x * sin)
    return ((tones - 0.5 - (along + across) / 4) * pitch * 0.7 + 0.5).clip(0, 1)


def dotted_shading(shape: tuple[int, ...], pitch: float, rng: Random) -> np.ndarray:
    """The coverage of a light, even tone. A fax machine prints its dots as dark as the letters."""
    tones = np.full(shape, rng.uniform(0.15, 0.45), np.float32)
    return dot_screen(tones, pitch, rng.choice((0, 45))) * rng.uniform(0.4, 1)
