"""Lettering on boards, walls and posters."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

import cv2
import numpy as np

from keras_str.data.sample import Photo
from keras_str.synth.scenes.canvas import Canvas, moved
from keras_str.synth.scenes.colours import ink_on
from keras_str.synth.scenes.grounds import backdrop, ground
from keras_str.synth.scenes.kinds import lettering
from keras_str.synth.scenes.pen import Pen
from keras_str.synth.scenes.views import Board, framed, scatter, view
from keras_str.synth.words.paint import paint
from keras_str.synth.words.renderer import Renderer

# In grey levels times pixels of cap height: small letters need more to stay legible.
LEAST_CONTRAST, PAINT_TRIES = 600, 4
Lettering = Callable[[Pen], Canvas]
LETTERING = {
    lettering.straight: 60,
    lettering.curved: 24,
    lettering.spaced: 5,
    lettering.stacked: 6,
    lettering.ring: 5,
}


def street(supply: Renderer, rng: Random, photos: Sequence[Photo]) -> Canvas:
    canvas, boards = ground(photos, rng), []
    for _ in range(rng.randint(3, 10)):
        stencil = _any_lettering(Pen.pick(supply, 2 ** rng.uniform(3.5, 5.1), rng, "sign"))
        angles = rng.gauss(0, 4), rng.uniform(-50, 50), rng.choice((90, -90))
        degrees, tilt = rng.choices(angles, (7, 2, 1))[0], rng.choice((0.03, 0.15, 0.3))
        slant = view(stencil, rng, degrees, tilt, rng.uniform(0.7, 1))
        boards.append(Board(*_painted(stencil, rng), slant))
    scatter(canvas, boards, rng)
    return canvas


def close_up(supply: Renderer, rng: Random, photos: Sequence[Photo]) -> Canvas:
    stencil = _any_lettering(Pen.pick(supply, rng.randint(40, 80), rng, "sign"))
    scale = min(800 / max(stencil.size), 1)
    slant = view(stencil, rng, rng.gauss(0, 3), rng.choice((0, 0.05, 0.12)), scale)
    return framed(Board(*_painted(stencil, rng), slant), ground(photos, rng), rng)


def poster(supply: Renderer, rng: Random, letter: Lettering) -> Canvas:
    """A few pieces of one kind of lettering, printed flat or painted on boards."""
    cap, is_flat = 2 ** rng.uniform(3.5, 5.3), rng.random() < 0.7
    stencils = [
        letter(Pen.pick(supply, cap * rng.uniform(0.7, 1), rng, rng.choice(("print", "sign"))))
        for _ in range(rng.randint(2, 5))
    ]
    views = [
        view(s, rng, rng.choice((0, 0, rng.gauss(0, 8))), 0.1 * (not is_flat)) for s in stencils
    ]
    sizes = [np.ptp(moved(s.rim, v), axis=0) for s, v in zip(stencils, views, strict=True)]
    largest = np.max(sizes, axis=0)
    roomy = (largest * rng.uniform(1.5, 2.5)).clip(300, 720)
    width, height = np.maximum(largest + 8, roomy)
    canvas, colour = backdrop(width, height, rng)
    inked = (
        s.inked(ink_on(colour, rng, rng.random() < 0.3)) if is_flat else _painted(s, rng)
        for s in stencils
    )
    scatter(canvas, [Board(*pair, v) for pair, v in zip(inked, views, strict=True)], rng)
    return canvas


def _any_lettering(pen: Pen) -> Canvas:
    return pen.rng.choices(list(LETTERING), list(LETTERING.values()))[0](pen)


def _painted(stencil: Canvas, rng: Random) -> tuple[Canvas, np.ndarray | None]:
    """The sign, and where it covers the background if it has no board."""
    ink, cap = np.ascontiguousarray(stencil.pixels[..., 0]), min(stencil.smallest, 80)
    for _ in range(PAINT_TRIES):
        pixels = cv2.merge(list(paint(ink, cap, rng).clip(0, 255)))
        if _contrast(pixels, ink) > LEAST_CONTRAST / min(cap, 40):
            break
    painted = replace(stencil, pixels=pixels)
    if rng.random() < 0.75:
        return painted, None
    # A rim of the board's colour keeps the letters legible on any background.
    reach = max(round(cap * rng.uniform(0.08, 0.22)), 2)
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2)
    return painted, cv2.dilate(ink, disc)


def _contrast(pixels: np.ndarray, ink: np.ndarray) -> float:
    """Between the strokes and what lies next to them."""
    grey, strokes = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), (ink > 0.3).astype(np.uint8)
    beside = cv2.dilate(strokes, np.ones((5, 5), np.uint8)) - strokes
    return abs(cv2.mean(grey, strokes)[0] - cv2.mean(grey, beside)[0])
