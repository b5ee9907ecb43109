"""Pictures and charts among print."""

from dataclasses import replace

import cv2
import numpy as np

from keras_str.synth.scenes.colours import BLACK, WHITE, ink_on, mixed, shade
from keras_str.synth.scenes.graphics.patterns import any_pattern, picture
from keras_str.synth.scenes.panel import Panel
from keras_str.synth.scenes.parts.prose import heading, short_lines
from keras_str.synth.texts import documents, lines, numbers


def figure(panel: Panel) -> None:
    """Something that is not text, mostly above a caption."""
    rng, caption = panel.rng, panel.down(panel.bottom - 2 * panel.cap, panel.bottom)
    has_caption = rng.random() < 0.6 and panel.height > 4 * panel.cap
    ink = panel.ink if rng.random() < 0.6 else ink_on(panel.paper, rng, colourful=True)
    replace(panel, ink=ink, bottom=caption.top if has_caption else panel.bottom).draw(any_pattern)
    if has_caption:
        caption.label(documents.prose, rng.choice((0, 0.5)))


def cover(panel: Panel) -> None:
    """Text over a picture, as in a magazine."""
    rng = panel.rng
    low, high, ink = rng.choice(((0, 125, WHITE), (135, 255, BLACK)))
    panel = panel.filled(shade(low, high, rng, 25), ink)
    replace(panel, ink=shade(low, high, rng, 25)).draw(picture)
    inside = heading(panel.inset(panel.cap, panel.cap / 2), 3)
    short_lines(inside.down(rng.uniform(inside.top, inside.bottom), inside.bottom))


def chart(panel: Panel) -> None:
    """Bars or curves, with numbers along the axes and a title on its side."""
    rng, cap = panel.rng, panel.cap
    plot = panel.across(panel.left + 7 * cap, panel.right - cap)
    plot = plot.down(panel.top + cap, panel.bottom - 2.2 * cap)
    if min(plot.width, plot.height) < 5 * cap:
        return figure(panel)
    plot.across(panel.left, panel.left + 2.2 * cap).rotated_label(
        documents.title, rng.choice((-90, -90, 90))
    )
    scale, grid = plot.across(panel.left + 2.6 * cap, plot.left - 0.6 * cap), plot.faint()
    kind, reach = rng.choice((documents.count, numbers.decimal)), rng.choice((0, plot.width))
    for y in np.arange(plot.top, plot.bottom - cap, cap * rng.uniform(1.8, 5)).tolist():
        grid.across(plot.left - 0.3 * cap, plot.left + reach).rule(y)
        scale.label(kind, 1, y + cap / 2)
    slots = plot.columns([1] * max(int(plot.width / cap / rng.uniform(3.5, 10)), 1), panel.pen.gap)
    colour = mixed(ink_on(panel.paper, rng, colourful=True), panel.paper, rng.uniform(0, 0.5))
    if rng.random() < 0.5:
        for slot in slots:
            slot.down(rng.uniform(plot.top, plot.bottom), plot.bottom).filled(colour, colour)
    else:
        xs = np.linspace(plot.left, plot.right, rng.randint(4, 40))
        points = np.array([(x, rng.uniform(plot.top, plot.bottom)) for x in xs], np.int32)
        cv2.polylines(panel.canvas.pixels, [points], False, colour, rng.randint(1, 2))
    plot.upright_rule(plot.left)
    plot.rule(plot.bottom)
    for slot in slots:
        kind = lines.few_words if slot.width > 6 * cap else documents.count
        slot.label(kind, 0.5, plot.bottom + 1.6 * cap)
    return None
