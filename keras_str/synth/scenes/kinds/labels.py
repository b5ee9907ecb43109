"""Short labels that each run their own way, as on a drawing, a map or a parcel."""

from random import Random

import cv2

from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.colours import Colour, ink_on, mixed, paper
from keras_str.synth.scenes.grounds import backdrop
from keras_str.synth.scenes.kinds.lettering import board_of
from keras_str.synth.scenes.pen import Pen
from keras_str.synth.scenes.views import Board, scatter, view
from keras_str.synth.texts import documents, lines, numbers
from keras_str.synth.words.renderer import Renderer

TEXTS = (
    lines.few_words,
    lines.few_words,
    documents.title,
    lines.value,
    numbers.amount,
    documents.count,
)


def labels(supply: Renderer, rng: Random) -> Canvas:
    canvas, colour = backdrop(rng.randint(400, 720), rng.randint(320, 600), rng)
    pen, ink = Pen.pick(supply, 2 ** rng.uniform(3.2, 4.8), rng), ink_on(colour, rng)
    if rng.random() < 0.6:
        _sketch(canvas, mixed(ink, colour, rng.uniform(0.2, 0.8)), rng)
    square, are_alike, boards = rng.choice((0.3, 0.8, 1)), rng.random() < 0.6, []
    for _ in range(rng.randint(5, 24)):
        own = pen if are_alike else pen.other(rng.uniform(0.8, 1.3), rng.choice(("print", "sign")))
        count = rng.choice((1, 1, 1, 1, 2, 3))
        phrases = [own.line(rng.choice(TEXTS), 16 * own.cap) for _ in range(count)]
        stencil = board_of(phrases, own, own.cap * rng.uniform(0.1, 0.5))
        degrees = 90 * rng.randrange(4) if rng.random() < square else rng.uniform(0, 360)
        turned = view(stencil, rng, degrees, 0)
        if rng.random() < 0.2:
            boards.append(Board(_sticker(stencil, rng), None, turned))
        else:
            boards.append(
                Board(*stencil.inked(ink if are_alike else ink_on(colour, rng, True)), turned)
            )
    scatter(canvas, boards, rng)
    return canvas


def _sticker(stencil: Canvas, rng: Random) -> Canvas:
    colour = paper(rng, dark=0.3)
    sticker = Canvas.plain(*stencil.size, colour)
    sticker.stain(stencil.pixels[..., 0], 0, 0, ink_on(colour, rng))
    return Canvas(sticker.pixels, stencil.boxes, stencil.smallest)


def _sketch(canvas: Canvas, ink: Colour, rng: Random) -> None:
    """Thin lines, which may pass behind a label."""
    for _ in range(rng.randint(3, 14)):
        start, end = ([rng.randrange(side) for side in canvas.size] for _ in range(2))
        if (kind := rng.random()) < 0.4:
            cv2.rectangle(canvas.pixels, start, end, ink)
        elif kind < 0.6:
            cv2.circle(canvas.pixels, start, rng.randint(25, 120), ink)
        else:
            end = rng.choice((end, [start[0], end[1]], [end[0], start[1]]))
            cv2.arrowedLine(canvas.pixels, start, end, ink, tipLength=0.03)
