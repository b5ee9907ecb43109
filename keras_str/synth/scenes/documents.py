"""Pages, receipts and screens: small, dense print, which photos of signs have little of."""

from collections.abc import Callable
from itertools import pairwise
from random import Random

import cv2
import numpy as np

from keras_str.synth.scenes.canvas import Canvas, Colour
from keras_str.synth.scenes.pen import Pen
from keras_str.synth.texts import lines, numbers
from keras_str.synth.texts.source import Kind
from keras_str.synth.words.blanks import blank_ink

Area = tuple[float, float, float, float]
NewPen = Callable[[int], Pen]


def page(new_pen: NewPen, rng: Random) -> Canvas:
    pen = new_pen(rng.choice((7, 8, 9, 10, 11, 13, 15, 18)))
    canvas = Canvas.plain(rng.randint(480, 800), rng.randint(400, 720), _shade(225, 255, rng))
    (width, height), ink = canvas.size, _shade(0, 70, rng)
    margin, top = rng.uniform(4, 50), rng.uniform(4, 50)
    if rng.random() < 0.7:
        title = new_pen(round(pen.cap * rng.uniform(1.3, 3.5)))
        span, align = (margin, width - margin), rng.choice((0, 0.5))
        _put(canvas, title, lines.few_words, span, top + title.cap, ink, align)
        top += title.cap * 1.4 + pen.cap
    count, gutter = rng.choice((1, 1, 2)), pen.cap * rng.uniform(2, 5)
    step, leading = (width - 2 * margin + gutter) / count, pen.cap * rng.uniform(1.5, 2.4)
    for left in margin + step * np.arange(count):
        y = top
        while y < height - 2 * leading:
            bottom = min(y + leading * rng.randint(3, 10), height - 4)
            block = rng.choices((_paragraph, _table, _picture), (7, 2, 1))[0]
            block(canvas, pen, (left, y, left + step - gutter, bottom), leading, ink)
            y = bottom + leading * rng.uniform(0.3, 1.2)
    return canvas


def receipt(new_pen: NewPen, rng: Random) -> Canvas:
    cap = rng.choice((9, 11, 13, 16, 20))
    pen = max((new_pen(cap) for _ in range(5)), key=lambda pen: pen.font.monospaced)
    canvas = Canvas.plain(cap * rng.randint(26, 40), rng.randint(450, 760), _shade(215, 255, rng))
    ink, leading, y = _shade(0, 120, rng), cap * rng.uniform(1.45, 2.3), 3.0 * cap
    span = (cap * rng.uniform(0.5, 2), canvas.size[0] - cap * rng.uniform(0.5, 2))
    split = span[0] + 0.62 * (span[1] - span[0])
    _put(canvas, pen.sized(rng.uniform(1, 2)), lines.few_words, span, y, ink, 0.5)
    while (y := y + leading) < canvas.size[1] - cap:
        kind = rng.random()
        if kind < 0.55:
            _put(canvas, pen, lines.item, (span[0], split), y, ink)
            _put(canvas, pen, numbers.decimal, (split + cap, span[1]), y, ink, 1)
        elif kind < 0.83:
            _put(canvas, pen, lines.field, span, y, ink, rng.choice((0, 0.5)))
        elif kind < 0.94:
            dash = rng.choice((cap, cap * 0.6))
            for x in np.arange(span[0], span[1] - cap, cap):
                canvas.rectangle((x, y - cap / 2, x + dash, y - cap / 2 + cap // 12), ink)
        elif kind < 0.97:
            _picture(canvas, pen, (span[0], y - cap, span[1], y + leading), leading, ink)
            y += leading + cap / 2
    return canvas


def screen(new_pen: NewPen, rng: Random) -> Canvas:
    pen, is_dark = new_pen(rng.choice((8, 9, 9, 10, 11, 13, 16, 22))), rng.random() < 0.35
    canvas = Canvas.plain(rng.randint(480, 800), rng.randint(360, 600), (0, 0, 0))
    (width, height), bar = canvas.size, pen.cap * rng.uniform(2.6, 5)
    side = width * rng.choice((0, rng.uniform(0.2, 0.4)))
    split = rng.uniform(0.4, 0.8) * height
    panels = (
        ((0, 0, width, bar), _buttons),
        ((0, bar, side, height), _menu),
        ((side, bar, width, split), rng.choice((_paragraph, _menu, _table, _picture))),
        ((side, split, width, height), rng.choice((_paragraph, _buttons, _table))),
    )
    for (left, top, right, bottom), fill in panels:
        dark = is_dark != (rng.random() < 0.2)
        ground, ink = _shade(10, 70, rng), _shade(170, 255, rng)
        if not dark:
            ground, ink = _shade(225, 255, rng), _shade(0, 110, rng)
        canvas.rectangle((left, top, right, bottom), ground)
        if rng.random() < 0.4:
            canvas.rectangle((left, top, right, bottom), (150, 150, 150), 1)
        if right - left > 6 * pen.cap:
            area = (left + pen.cap, top + 3, right - pen.cap, bottom - 2)
            fill(canvas, pen, area, pen.cap * rng.uniform(1.7, 2.5), ink)
    return canvas


def _paragraph(canvas: Canvas, pen: Pen, area: Area, leading: float, ink: Colour) -> None:
    for y in _baselines(area, pen, leading):
        if entry := pen.line(lines.sentence, area[2] - area[0], fill=pen.rng.random() < 0.85):
            canvas.write(*entry, area[0], y, ink)


def _table(canvas: Canvas, pen: Pen, area: Area, leading: float, ink: Colour) -> None:
    rng, (left, _, right, _) = pen.rng, area
    edges = np.linspace(left, right, max(int((right - left) / pen.cap / rng.uniform(9, 16)), 1) + 1)
    stroke, leading = rng.choice((0, 1, 1)), max(leading, 2.1 * pen.cap)
    for start, end in pairwise(edges):
        kind, align = rng.choice(((lines.few_words, 0), (lines.value, 1), (numbers.decimal, 1)))
        for y in _baselines(area, pen, leading):
            if stroke:
                middle = y - pen.cap / 2
                canvas.rectangle((start, middle - leading / 2, end, middle + leading / 2), ink, 1)
            _put(canvas, pen, kind, (start + pen.cap / 2, end - pen.cap / 2), y, ink, align)


def _menu(canvas: Canvas, pen: Pen, area: Area, leading: float, ink: Colour) -> None:
    rng, cap, left = pen.rng, pen.cap, area[0]
    for y in _baselines(area, pen, leading * rng.uniform(1, 1.5)):
        colour, stroke = _shade(40, 220, rng), rng.choice((-1, 1, 2))
        if rng.random() < 0.5:
            canvas.rectangle((left, y - cap, left + cap, y), colour, stroke)
        else:
            centre = round(left + cap / 2), round(y - cap / 2)
            cv2.circle(canvas.pixels, centre, cap // 2, colour, -1)
        kind = rng.choice((lines.few_words, lines.field))
        _put(canvas, pen, kind, (left + 2 * cap, area[2]), y, ink)


def _buttons(canvas: Canvas, pen: Pen, area: Area, leading: float, ink: Colour) -> None:
    rng, cap = pen.rng, pen.cap
    stroke = rng.choice((0, 1, -1))
    for y in _baselines((area[0], area[1] + cap / 3, *area[2:]), pen, 1.7 * leading):
        x = area[0] + cap
        while entry := pen.line(lines.few_words, area[2] - x - cap):
            end = x + entry[1].ink.shape[1]
            if stroke:
                box = (x - cap * 0.8, y - cap * 1.6, end + cap * 0.8, y + cap * 0.6)
                canvas.rectangle(box, (rng.uniform(0, 200), 80, rng.uniform(0, 220)), stroke)
            canvas.write(*entry, x, y, (255, 255, 255) if stroke < 0 else ink)
            x = end + cap * rng.uniform(2.2, 5)


def _picture(canvas: Canvas, pen: Pen, area: Area, leading: float, ink: Colour) -> None:
    left, top, right, bottom = map(round, area)
    if bottom - top > 4:
        canvas.stain(cv2.resize(blank_ink(pen.rng), (right - left, bottom - top)), left, top, ink)


def _baselines(area: Area, pen: Pen, leading: float) -> np.ndarray:
    return np.arange(area[1] + 1.4 * pen.cap, area[3] - 0.4 * pen.cap, leading)


def _put(
    canvas: Canvas,
    pen: Pen,
    kind: Kind,
    span: tuple[float, float],
    baseline: float,
    ink: Colour,
    align: float = 0.0,
) -> None:
    if entry := pen.line(kind, span[1] - span[0]):
        spare = span[1] - span[0] - entry[1].ink.shape[1]
        canvas.write(*entry, span[0] + align * spare, baseline, ink)


def _shade(low: float, high: float, rng: Random) -> Colour:
    grey, tint = rng.uniform(low, high), rng.choice((0, 0, 6, 20))
    return tuple(min(max(grey + rng.uniform(-tint, tint), 0), 255) for _ in range(3))
