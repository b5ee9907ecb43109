"""Paragraphs and headings, with underlines, strokes and highlights."""

from dataclasses import replace

import numpy as np

from keras_str.data.sample import Box
from keras_str.synth.scenes.colours import ink_on, luma
from keras_str.synth.scenes.panel import ASCENT, DESCENT, Panel
from keras_str.synth.texts import documents, lines

HIGHLIGHTS = ((1, 1, 0.35), (0.6, 1, 0.6), (1, 0.72, 0.85), (0.65, 0.87, 1), (0.8, 0.8, 0.8))


def paragraphs(panel: Panel) -> None:
    """Ragged, justified or centred, and parted by an indent or a gap."""
    rng, cap = panel.rng, panel.cap
    align, justifies = rng.choices(((0, False), (0, True), (0.5, False), (1, False)), (9, 9, 1, 1))[
        0
    ]
    indent = (
        cap * rng.uniform(1.5, 4) * (not align and panel.width > 16 * cap and rng.random() < 0.5)
    )
    marked = rng.choices((0, 0.15, 0.9), (6, 3, 1))[0]
    baselines = panel.baselines()
    while baselines:
        count = rng.randint(2, 12)
        own, baselines = baselines[:count], baselines[count + (not indent) :]
        panel.canvas.new_block()
        for y in own:
            row = panel.across(panel.left + indent * (y == own[0]), panel.right)
            has_lead = y == own[0] and not align and rng.random() < 0.15
            if lead := has_lead and _lead_in(row, y):
                row = row.across(lead[-1].points[1, 0] + 0.45 * cap, row.right)
            is_last = y == own[-1] and len(own) == count
            if justifies and not is_last:
                phrase = row.pen.justified_line(documents.prose, row.width)
            else:
                width = row.width * (rng.uniform(0.15, 1) if is_last else 1)
                phrase = row.pen.line(documents.prose, width, fill=True)
            words = row.put(phrase, y, align, same_line=bool(lead))
            if rng.random() < marked:
                mark_up(row, words, y)


def short_lines(panel: Panel) -> None:
    """An address, a verse or a note: each line ends where its text does."""
    rng, align = panel.rng, panel.rng.choice((0, 0, 0, 0.5, 1))
    marked = rng.choice((0, 0, 0, 0.6))
    kinds = (documents.terse, documents.prose, lines.field, lines.item, lines.line_text)
    panel.canvas.new_block()
    for y in panel.baselines():
        (kind,) = rng.choices(kinds, (4, 2, 1, 1, 1))
        words = panel.put(panel.pen.line(kind, panel.width), y, align)
        if rng.random() < marked:
            mark_up(panel, words, y)


def heading(panel: Panel, largest: float = 1.8) -> Panel:
    """Writes one at the top, and returns what is left below it."""
    rng = panel.rng
    pen = panel.pen.other(rng.uniform(1, largest), rng.choice(("print", "print", "sign")))
    pen = replace(pen, tracking=rng.choices((0, rng.uniform(0.1, 0.8)), (7, 1))[0])
    height = pen.cap * (ASCENT + DESCENT + rng.uniform(0.1, 0.7))
    if height > panel.height / 2:
        return panel
    ink = ink_on(panel.paper, rng, colourful=True) if rng.random() < 0.25 else panel.ink
    bar = replace(panel, pen=pen, ink=ink, bottom=panel.top + height)
    if rng.random() < 0.15:
        bar = bar.shading()(bar).inset(pen.cap / 2)
    words = bar.label(documents.title, rng.choice((0, 0, 0.5)))
    if (kind := rng.random()) < 0.15:
        bar.rule(bar.bottom - 1, rng.randint(1, 2))
    elif kind < 0.3:
        mark_up(bar, words, bar.middle_baseline)
    return panel.down(bar.bottom + 2, panel.bottom)


def mark_up(panel: Panel, words: list[Box], baseline: float) -> None:
    """Underlines, strikes through or highlights a line, or some of its words."""
    rng, cap = panel.rng, panel.cap
    if words and rng.random() < 0.5:
        words = words[rng.randrange(len(words)) :][: rng.randint(1, 4)]
    if not words:
        return
    xs = np.concatenate([word.points[:, 0] for word in words])
    span, kind = panel.across(max(xs.min(), 0), xs.max()), rng.random()
    weight, under = max(round(cap * rng.uniform(0.05, 0.12)), 1), cap * rng.uniform(0.03, 0.3)
    if kind < 0.5:
        span.rule(baseline + under, weight)
    elif kind < 0.58:
        span.rule(baseline + under, 1)
        span.rule(baseline + under + 2, 1)
    elif kind < 0.65:
        span.rule(baseline + under, weight, 2 * weight, 4 * weight)
    elif kind < 0.85 and all((word.text or "").strip("-–—") for word in words):  # or it hides one
        span.rule(baseline - cap * rng.uniform(0.3, 0.5), weight)
    elif luma(panel.paper) > 200:
        rows = slice(max(round(baseline - 1.15 * cap), 0), round(baseline + 0.3 * cap))
        panel.canvas.pixels[rows, round(span.left) : round(span.right)] *= rng.choice(HIGHLIGHTS)


def _lead_in(row: Panel, baseline: float) -> list[Box]:
    """A paragraph's first words, in another font."""
    return row.put(row.pen.other().line(lines.few_words, row.width / 2), baseline)
