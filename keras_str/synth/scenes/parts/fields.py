"""A form's fields: names, with answers on rules, in boxes, in combs, or as ticks."""

from dataclasses import replace

from keras_str.synth.scenes.colours import ink_on
from keras_str.synth.scenes.graphics.icons import checkbox
from keras_str.synth.scenes.panel import Panel
from keras_str.synth.scenes.pen import Pen
from keras_str.synth.texts import documents, lines, numbers

ANSWERS = (lines.few_words, lines.value, lines.value, documents.count, documents.terse)


def fields(panel: Panel) -> None:
    """Rows of one to three fields, filled in with another font and ink."""
    rng, cap = panel.rng, panel.cap
    pen = panel.pen.other(rng.uniform(0.9, 1.25), rng.choice(("typewriter", "print", "sign")))
    ink = ink_on(panel.paper, rng, colourful=rng.random() < 0.4)
    is_grid = rng.random() < 0.22
    height = cap * (rng.uniform(3.6, 4.8) if is_grid else rng.uniform(2, 3.4))
    usual = rng.choice((_on_a_rule, _on_a_rule, _in_a_box, _beside))
    for row in panel.rows(height):
        count = rng.randint(1, max(min(int(panel.width / cap / 16), 3 + is_grid), 1))
        shares = [rng.uniform(1, 1.8) for _ in range(count)]
        for cell in row.columns(shares, 0 if is_grid else max(panel.pen.gap, pen.gap)):
            (style,) = rng.choices((usual, _choices, _comb), (12, 2, 1))
            (_captioned if is_grid else style)(cell, replace(cell, pen=pen, ink=ink))


def _name(cell: Panel) -> float:
    """Writes it, and returns where it ends."""
    pen = cell.pen
    cell.canvas.new_block()
    phrase = pen.line(lines.few_words, cell.width * 0.45)
    if phrase and cell.rng.random() < 0.65 and pen.can_mark(":"):
        phrase = pen.set(f"{phrase.text}:")
    return cell.left + (phrase.width if phrase and cell.put(phrase, cell.middle_baseline) else 0)


def _answer(place: Panel, align: float = 0.0, baseline: float | None = None) -> None:
    if place.rng.random() < 0.8:
        place.label(place.rng.choice(ANSWERS), align, baseline)


def _on_a_rule(cell: Panel, answer: Panel) -> None:
    """A typist's answer may stand on the rule, or be cut by it."""
    rng, cap, end = cell.rng, cell.cap, _name(cell)
    y = cell.middle_baseline + cap * rng.uniform(0, 0.25)
    dash, period = rng.choices(((0, 0), (1, 3), (cap * 0.6, cap * 0.8)), (6, 2, 1))[0]
    cell.across(end + cap / 3, cell.right).rule(y, 1, dash, period)
    place = answer.across(end + cell.pen.gap, cell.right)
    _answer(place, rng.uniform(0, 0.5), y - cap * rng.uniform(-0.12, 0.35))


def _in_a_box(cell: Panel, answer: Panel) -> None:
    left = max(_name(cell) + cell.cap * 0.7, cell.left + cell.width * cell.rng.choice((0, 0.45)))
    cell.across(left, cell.right).inset(0, 1).faint().frame()
    _answer(answer.across(left, cell.right).inset(cell.cap * 0.6), cell.rng.choice((0, 0, 1)))


def _beside(cell: Panel, answer: Panel) -> None:
    """After a space, the answer goes on with the name's line. After a tab, it is another."""
    end, rng = _name(cell), cell.rng
    if end > cell.left and rng.random() < 0.35:
        place = answer.across(end + cell.cap * rng.uniform(0.45, 0.8), cell.right)
        phrase = place.pen.line(rng.choice(ANSWERS), place.width)
        place.put(phrase, cell.middle_baseline, same_line=True)
    else:
        _answer(answer.across(max(end + cell.pen.gap, cell.left + cell.width / 2), cell.right))


def _captioned(cell: Panel, answer: Panel) -> None:
    """A box with its name in a corner."""
    cell.frame()
    caption = replace(cell, pen=cell.pen.sized(0.8)).inset(cell.cap * 0.4)
    caption.label(documents.title, 0, cell.top + caption.cap * 1.3 + 1)
    _answer(answer.inset(cell.cap), cell.rng.uniform(0, 0.5), cell.bottom - cell.cap * 0.6)


def _choices(cell: Panel, answer: Panel) -> None:
    cap, x = cell.cap, _name(cell) + cell.pen.gap
    while cell.right - x > 6 * cap:
        cell.canvas.stain(checkbox(cap + 2, cell.rng), x, cell.middle_baseline - cap - 1, cell.ink)
        option = cell.across(x + 1.6 * cap + 2, min(x + 12 * cap, cell.right))
        words = option.label(lines.few_words)
        x = max((word.points[1, 0] for word in words), default=x + cap) + cell.pen.gap


def _comb(cell: Panel, answer: Panel) -> None:
    """A box for each character, which makes each a line, as in a table."""
    start, pen, side = _name(cell) + cell.cap, answer.pen, answer.cap * 1.7
    characters = _characters(pen)
    for index in range(min(int((cell.right - start) / side), 12)):
        box = answer.across(start + index * side, start + (index + 1) * side)
        replace(box, ink=cell.ink).inset(0, max(cell.height - 1.2 * side, 2) / 2).frame()
        cell.canvas.new_block()
        box.inset(2).put(pen.mark(characters[index : index + 1]), box.middle_baseline, 0.5)


def _characters(pen: Pen) -> str:
    return "".join(filter(str.isalnum, "".join(pen.words(numbers.code))))
