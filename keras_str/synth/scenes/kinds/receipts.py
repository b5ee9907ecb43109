"""Till receipts: quantities, names and amounts in rows, between dashed rules."""

from dataclasses import replace
from random import Random

from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.colours import paper
from keras_str.synth.scenes.graphics.patterns import barcode, matrix_code
from keras_str.synth.scenes.panel import Panel
from keras_str.synth.scenes.parts.prose import heading, short_lines
from keras_str.synth.scenes.pen import Pen
from keras_str.synth.texts import documents, lines, numbers
from keras_str.synth.words.renderer import Renderer


def receipt(supply: Renderer, rng: Random) -> Canvas:
    cap = rng.choice((9, 11, 13, 16, 20))
    pen = Pen.pick(supply, cap, rng, rng.choice(("typewriter", "typewriter", "print")))
    sheet = Panel.sheet(pen, cap * rng.randint(26, 40), rng.randint(420, 720), paper(rng, dark=0))
    rest = replace(sheet, leading=rng.uniform(1.45, 2.3)).inset(cap * rng.uniform(0.5, 2), cap)
    rest, step = heading(rest, 2), rest.leading * cap
    while rest.height > 2 * step:
        part, most = rng.choices(((_items, 9), (short_lines, 4), (_code, 5)), (6, 3, 0.8))[0]
        bottom = min(rest.top + step * rng.randint(2, most) + cap / 2, rest.bottom)
        part(rest.down(rest.top, bottom))
        if rng.random() < 0.6:
            rest.rule(bottom + cap / 2, max(cap // 10, 1), cap * rng.choice((0.6, 1)), cap)
        rest = rest.down(bottom + cap, rest.bottom)
    return sheet.canvas


def _items(panel: Panel) -> None:
    rng = panel.rng
    amount = rng.choice((numbers.decimal, numbers.decimal, documents.signed_amount))
    name, count, price = (lines.few_words, 0, 5.0), (documents.digit, 1, 1.5), (amount, 1, 3.5)
    layouts = ([(lines.item, 0, 6.0), price], [count, name, price], [name, count, price])
    layout = rng.choice(layouts)
    columns = panel.columns([share for _, _, share in layout], panel.pen.gap)
    for y in panel.baselines():
        for column, (kind, align, _) in zip(columns, layout, strict=True):
            column.label(kind, align, y)


def _code(panel: Panel) -> None:
    panel.inset(panel.width * panel.rng.uniform(0, 0.3)).draw(
        panel.rng.choice((barcode, matrix_code))
    )
