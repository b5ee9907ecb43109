"""Pictures full of things that a detector mistakes for text, and with no text at all."""

from random import Random

import numpy as np

from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.colours import ink_on
from keras_str.synth.scenes.graphics.patterns import any_pattern
from keras_str.synth.scenes.grounds import backdrop, wall
from keras_str.synth.scenes.views import Board, scatter, view
from keras_str.synth.words.renderer import Renderer


def textless(supply: Renderer, rng: Random) -> Canvas:
    canvas, colour = backdrop(rng.randint(360, 640), rng.randint(300, 520), rng)
    (width, height), kind = canvas.size, rng.random()
    if kind < 0.3:
        canvas.stain(any_pattern((height, width), rng), 0, 0, ink_on(colour, rng))
        return canvas
    canvas, boards = wall(rng) if kind < 0.45 else canvas, []
    for _ in range(rng.randint(4, 12)):
        coverage = any_pattern((rng.randint(20, height // 2), rng.randint(40, width // 2)), rng)
        stencil = Canvas(np.dstack([coverage] * 3), smallest=8)
        degrees = rng.choice((0, 0, rng.gauss(0, 10), 90))
        slant = view(stencil, rng, degrees, rng.choice((0, 0, 0.2)))
        boards.append(Board(*stencil.inked(ink_on(colour, rng, rng.random() < 0.4)), slant))
    scatter(canvas, boards, rng)
    return canvas
