"""Screenshots: a toolbar, a side bar and two panes, light or dark."""

from random import Random

from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.colours import ink_on, paper
from keras_str.synth.scenes.panel import Panel
from keras_str.synth.scenes.parts.controls import buttons, menu, tiles
from keras_str.synth.scenes.parts.fields import fields
from keras_str.synth.scenes.parts.figures import chart, cover, figure
from keras_str.synth.scenes.parts.listings import listing
from keras_str.synth.scenes.parts.prose import paragraphs
from keras_str.synth.scenes.parts.tables import table
from keras_str.synth.scenes.pen import Pen
from keras_str.synth.words.renderer import Renderer

PANES = (paragraphs, paragraphs, table, menu, buttons, tiles, fields, listing, chart, figure, cover)


def screen(supply: Renderer, rng: Random) -> Canvas:
    pen = Pen.pick(supply, rng.choice((8, 9, 9, 10, 11, 13, 16, 22)), rng)
    dark = rng.choice((0.15, 0.15, 0.85))
    whole = Panel.sheet(pen, rng.randint(480, 800), rng.randint(360, 600), paper(rng, dark))
    bar, side = pen.cap * rng.uniform(3, 5), whole.width * rng.choice((0, rng.uniform(0.2, 0.4)))
    split, main = whole.height * rng.uniform(0.4, 0.75), whole.across(side, whole.right)
    for panel, part in (
        (whole.down(0, bar), buttons),
        (whole.across(0, side).down(bar, whole.bottom), menu),
        (main.down(bar, split), rng.choice(PANES)),
        (main.down(split, whole.bottom), rng.choice(PANES)),
    ):
        background = paper(rng, dark)
        panel = panel.filled(background, ink_on(background, rng))
        if rng.random() < 0.4:
            panel.faint().frame()
        if panel.width > 8 * pen.cap:
            part(panel.inset(pen.cap, 3))
    return whole.canvas
