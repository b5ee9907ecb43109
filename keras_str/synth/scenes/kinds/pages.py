"""Pages in one or more columns, of whichever parts are asked for."""

from collections.abc import Mapping
from dataclasses import replace
from random import Random

from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.colours import paper
from keras_str.synth.scenes.panel import Panel, Part
from keras_str.synth.scenes.parts.fields import fields
from keras_str.synth.scenes.parts.figures import chart, cover, figure
from keras_str.synth.scenes.parts.listings import listing
from keras_str.synth.scenes.parts.lists import bullets, contents
from keras_str.synth.scenes.parts.prose import heading, paragraphs, short_lines
from keras_str.synth.scenes.parts.tables import ledger, table
from keras_str.synth.scenes.pen import Pen
from keras_str.synth.texts import documents, lines
from keras_str.synth.words.renderer import Renderer

CAP_HEIGHTS = (7, 8, 8, 9, 9, 10, 11, 12, 13, 15, 18, 22)
ARTICLE: dict[Part, float] = {
    paragraphs: 12,
    bullets: 1.5,
    table: 1.5,
    short_lines: 1,
    figure: 1.5,
    chart: 1,
    cover: 1,
}
# In cap heights.
NARROWEST_COLUMN = 15


def page(supply: Renderer, rng: Random) -> Canvas:
    return _page(supply, rng, ARTICLE, (1, 1, 2))


def columns(supply: Renderer, rng: Random) -> Canvas:
    return _page(supply, rng, {**ARTICLE, paragraphs: 40}, (2, 2, 3, 3, 4))


def tables(supply: Renderer, rng: Random) -> Canvas:
    return _page(supply, rng, {table: 12, paragraphs: 1, chart: 1}, (1,))


def ledgers(supply: Renderer, rng: Random) -> Canvas:
    return _page(supply, rng, {ledger: 12, paragraphs: 1}, (1,))


def lists(supply: Renderer, rng: Random) -> Canvas:
    return _page(supply, rng, {bullets: 6, contents: 3, paragraphs: 1}, (1, 1, 2))


def form(supply: Renderer, rng: Random) -> Canvas:
    return _page(supply, rng, {fields: 10, table: 1.5, short_lines: 1, paragraphs: 1}, (1,))


def code(supply: Renderer, rng: Random) -> Canvas:
    return _page(supply, rng, {listing: 8, paragraphs: 1}, (1, 1, 1, 2))


def note(supply: Renderer, rng: Random) -> Canvas:
    """A few lines, cropped closely or alone on an empty page."""
    pen = Pen.pick(supply, 2 ** rng.uniform(3, 5.2), rng)
    width = min(pen.cap * rng.uniform(12, 45), 900)
    height = pen.cap * rng.choice((2, rng.uniform(3, 14), rng.uniform(3, 14)))
    spare = [rng.choice((pen.cap * rng.uniform(0.3, 2), rng.uniform(10, 350))) for _ in range(2)]
    sheet = Panel.sheet(pen, width + spare[0], height + spare[1], paper(rng, dark=0.12))
    left, top = (2 + rng.random() * max(room - 4, 0) for room in spare)
    short_lines(sheet.across(left, left + width).down(top, top + height))
    return sheet.canvas


def _page(
    supply: Renderer, rng: Random, parts: Mapping[Part, float], counts: tuple[int, ...]
) -> Canvas:
    """`parts` have weights, and `counts` are the numbers of columns to choose from."""
    count = rng.choice(counts)
    cap = min(rng.choice(CAP_HEIGHTS), 900 // (count * (NARROWEST_COLUMN + 4)))
    pen = Pen.pick(supply, cap, rng)
    if pen.font.monospaced and count > 1:  # little that is typewritten has columns
        pen = pen.other()
    width = min(cap * max(rng.uniform(40, 80), count * rng.uniform(21, 34)), 900)
    sheet = Panel.sheet(pen, width, min(cap * rng.uniform(32, 62), 720), paper(rng))
    body = _margins(sheet)
    if rng.random() < 0.55:
        body = heading(body, 3.5)
    if count > 1 and rng.random() < 0.25:  # something spans the columns
        split = body.top + body.height * rng.uniform(0.2, 0.4)
        rng.choices(list(ARTICLE), list(ARTICLE.values()))[0](body.down(body.top, split))
        body = body.down(split + 1.5 * cap, body.bottom)
    gutter = pen.gap * rng.choice((rng.uniform(1, 1.4), rng.uniform(1.2, 3)))
    shares = [1.0] * count if rng.random() < 0.8 else [rng.uniform(1, 1.8) for _ in range(count)]
    is_ruled = rng.random() < 0.2
    for number, column in enumerate(body.columns(shares, gutter)):
        if number and is_ruled:
            column.upright_rule(column.left - gutter / 2)
        _flow(column, parts)
    return sheet.canvas


def _margins(sheet: Panel) -> Panel:
    """Fills them, now and then, with a running head, a page number or a note on its side."""
    rng, cap = sheet.rng, sheet.cap
    body = sheet.inset(rng.uniform(4, 4 * cap), rng.uniform(3, 3 * cap))
    if rng.random() < 0.3:
        title, number = body.down(body.top, body.top + 2 * cap).columns([4, 1], 3 * cap)
        title.label(documents.title)
        number.label(documents.count, 1)
        body = body.down(body.top + 3 * cap, body.bottom)
    if rng.random() < 0.12:
        margin = body.across(body.left, body.left + 2.4 * cap)
        margin.rotated_label(rng.choice((lines.value, documents.terse)), rng.choice((-90, 90)))
        body = body.across(margin.right + cap, body.right)
    return body


def _flow(column: Panel, parts: Mapping[Part, float]) -> None:
    """The first part listed comes first, so that a page of tables has one."""
    rng, cap, part = column.rng, column.cap, next(iter(parts))
    while column.height > 3 * cap:
        if rng.random() < 0.2:
            column = heading(column)
        panel = column.down(column.top, min(column.top + cap * rng.uniform(8, 36), column.bottom))
        column = column.down(panel.bottom + cap * rng.uniform(1.2, 2.5), column.bottom)
        if rng.random() < 0.15:
            panel = replace(panel, pen=panel.pen.other(rng.uniform(0.8, 1.15)))
        if (box := rng.random()) < 0.07:
            panel = panel.shading()(panel).inset(cap, cap / 2)
        elif box < 0.12:
            panel.frame()
            panel = panel.inset(cap * 0.7, cap / 2)
        part(panel)
        (part,) = rng.choices(list(parts), list(parts.values()))
