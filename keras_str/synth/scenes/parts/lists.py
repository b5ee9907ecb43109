"""Lists with bullets, numbers or icons, and tables of contents."""

from dataclasses import replace

from keras_str.synth.scenes.graphics.icons import checkbox, icon
from keras_str.synth.scenes.panel import Panel
from keras_str.synth.texts import documents, lines, numbers

ROMAN = "i ii iii iv v vi vii viii ix x".split()
# In a form, n is the item's number, a its letter, and r its Roman numeral.
MARKS = "• • • - - * + > » o § {n}. {n}. {n}) ({n}) [{n}] {n} 1.{n} {a}) {a}. ({a}) {A}. {r}. {R}."


def bullets(panel: Panel) -> None:
    """One block. A mark is the first word of its item's line, and an icon is no word."""
    rng, cap = panel.rng, panel.cap
    forms = [rng.choice(MARKS.split()) for _ in range(2)]
    drawing = rng.choices((None, checkbox, icon), (8, 1, 1))[0]
    gap, nesting = cap * rng.uniform(0.45, 1.6), cap * rng.uniform(1.5, 3.5)
    kind = rng.choice((documents.prose, documents.terse, lines.few_words, documents.title))
    number, wraps = rng.choice((0, 0, rng.randint(1, 20))), rng.choice((0, 0.4))
    panel.canvas.new_block()
    row, goes_on = panel, False
    for y in panel.baselines():
        mark = []
        if not goes_on:
            number, level = number + 1, rng.random() < 0.2
            row = panel.across(panel.left + level * nesting, panel.right)
            if drawing and row.width > cap:
                panel.canvas.stain(drawing(cap + 1, rng), row.left, y - cap, panel.ink)
            elif not drawing:
                mark = row.put(row.pen.mark(_mark(forms[level], number)), y)
            row = row.across((mark[-1].points[1, 0] if mark else row.left + cap) + gap, row.right)
        goes_on = rng.random() < wraps
        phrase = row.pen.line(documents.prose if wraps else kind, row.width, fill=goes_on)
        row.put(phrase, y, same_line=bool(mark))


def contents(panel: Panel) -> None:
    """Titles and page numbers, or dishes and prices. The leaders between them count as rules."""
    rng, cap = panel.rng, panel.cap
    panel = replace(panel, leading=max(panel.leading, 1.5))
    value = rng.choice((documents.count, documents.count, numbers.amount))
    weight, leader = max(round(cap / 7), 1), rng.random()
    dash = weight if leader < 0.65 else cap * rng.uniform(0.3, 0.6)
    period, room = dash + max(cap * rng.uniform(0.2, 0.7), 2), cap * rng.uniform(0.15, 1)
    for y in panel.baselines():
        row = panel.across(panel.left + cap * rng.choice((0, 0, 0, 2)), panel.right)
        titles, values = row.columns([3, 1], 3 * cap)
        title, number = titles.label(documents.title, 0, y), values.label(value, 1, y)
        if title and number and leader < 0.85:
            start = max(word.points[1, 0] for word in title) + room
            row.across(start, number[0].points[0, 0] - room).rule(y - weight, weight, dash, period)


def _mark(form: str, number: int) -> str:
    letter, roman = chr(ord("a") + (number - 1) % 26), ROMAN[(number - 1) % len(ROMAN)]
    return form.format(n=number, a=letter, A=letter.upper(), r=roman, R=roman.upper())
