"""Tables, with or without rules and shading. Each cell is a block, and they are read by rows."""

from dataclasses import dataclass, replace
from functools import partial
from random import Random

from keras_str.synth.scenes.panel import Panel
from keras_str.synth.texts import documents, lines, numbers
from keras_str.synth.texts.source import Kind

# What a column holds: its weight, and its least and greatest width in cap heights.
CONTENTS: dict[Kind, tuple[float, float, float]] = {
    lines.few_words: (3, 7, 14),
    documents.prose: (0.7, 12, 24),
    documents.digit: (3, 1.2, 4),
    documents.count: (3, 2.6, 5),
    documents.signed_amount: (3, 6, 9),
    numbers.decimal: (2, 4.5, 8),
    documents.tick: (1, 1.5, 4),
    numbers.date: (1.5, 9, 14),
    lines.value: (1.5, 8, 13),
}
# Which rules are drawn: between rows, between columns, and around the header and the whole.
RULES = {"rows columns outer": 35, "rows outer": 15, "columns outer": 8, "outer": 15, "": 27}


@dataclass(frozen=True)
class Column:
    kind: Kind
    width: float
    align: float


def table(panel: Panel) -> None:
    rng, cap = panel.rng, panel.cap
    (rules,) = rng.choices(list(RULES), list(RULES.values()))
    least = 0.3 * cap + 1 if "columns" in rules else panel.pen.gap / 2
    padding = least + cap * rng.choice((0, rng.uniform(0, 1)))
    columns = _columns(panel.width / cap, 2 * padding / cap, rng)
    if rng.random() < 0.4:  # no wider than its contents need
        panel = panel.across(panel.left, panel.left + cap * sum(c.width for c in columns))
    rows = _rows(panel, "rows" in rules, has_tall_head := rng.random() < 0.08)
    if not rows or not columns:
        return
    grid = [row.columns([column.width for column in columns]) for row in rows]
    grid = _shaded(grid, panel)
    _draw_rules(grid, rules, panel.down(panel.top, rows[-1].bottom).faint())
    head_pen = panel.pen.other() if rng.random() < 0.5 else panel.pen
    has_head, empty = rng.random() < 0.75, rng.choice((0, 0, 0.1, 0.4))
    for number, cells in enumerate(grid):
        for cell, column in zip(cells, columns, strict=True):
            if number == 0 and has_tall_head and cell.height > 5 * cap:
                cell.rotated_label(lines.few_words, -90)
            elif number == 0 and has_head:
                kind = lines.few_words if column.width > 5 else documents.lone_character
                replace(cell, pen=head_pen).inset(padding).label(kind, column.align)
            elif rng.random() >= empty:
                _fill(cell.inset(padding), column)


def ledger(panel: Panel) -> None:
    """Solid columns of figures, which from afar look like a QR code or halftone."""
    rng, cap = panel.rng, panel.cap
    kinds = numbers.date, numbers.decimal, numbers.amount, numbers.long_number, numbers.code
    samples = [rng.choice(kinds)(rng) for _ in range(rng.randint(2, 6))]
    samples = [rng.choice(("{}", "{}", "{}", "({})")).format(text) for text in samples]
    columns = [partial(_with_other_digits, text, rng.uniform(0.3, 1)) for text in samples]
    shares, align = [len(text) + rng.uniform(1, 8) for text in samples], rng.choice((0, 1))
    for row in panel.rows(cap * rng.uniform(1.2, 1.65)):
        for cell, kind in zip(row.columns(shares, panel.pen.gap), columns, strict=True):
            cell.label(kind, align)


def _columns(room: float, padding: float, rng: Random) -> list[Column]:
    """As many as fit. Widths are in cap heights, and include the padding."""

    def column(kind: Kind) -> Column:
        is_text = kind in (lines.few_words, documents.prose)
        align = 0 if is_text and rng.random() < 0.85 else rng.choice((0, 0.5, 0.5, 1, 1))
        width = rng.uniform(*CONTENTS[kind][1:]) + padding
        if not is_text and rng.random() < 0.4:
            kind = partial(_with_other_digits, kind(rng), rng.uniform(0.3, 1))
        return Column(kind, width, align)

    def any_column() -> Column:
        return column(rng.choices(list(CONTENTS), [entry[0] for entry in CONTENTS.values()])[0])

    # Many tables repeat one column: a matrix, a calendar, a year for each.
    repeated = any_column() if rng.random() < 0.4 else None
    wanted = [column(lines.few_words)] if rng.random() < 0.65 else []
    columns: list[Column] = []
    for candidate in wanted + [repeated or any_column() for _ in range(rng.randint(2, 14))]:
        if candidate.width <= room:
            columns.append(candidate)
            room -= candidate.width
    return columns


def _with_other_digits(text: str, share: float, rng: Random) -> str:
    return "".join(
        str(rng.randrange(10)) if c.isdigit() and rng.random() < share else c for c in text
    )


def _rows(panel: Panel, are_ruled: bool, has_tall_head: bool) -> list[Panel]:
    rng, cap = panel.rng, panel.cap
    height = cap * rng.choice((rng.uniform(1.4, 2), rng.uniform(1.9, 3.2))) + 2 * are_ruled
    doubled = 0.3 if are_ruled and rng.random() < 0.3 else 0
    rows, top = [], panel.top
    step = cap * rng.uniform(6, 10) if has_tall_head else height
    while top + step <= panel.bottom:
        rows.append(panel.down(top, top := top + step))
        step = height + 1.8 * cap * (rng.random() < doubled)
    return rows


def _shaded(grid: list[list[Panel]], panel: Panel) -> list[list[Panel]]:
    """The header, and every other row, one column, or cells here and there."""
    rng, column = panel.rng, panel.rng.randrange(len(grid[0]))
    head, body = panel.shading(), panel.shading()
    has_head = rng.random() < 0.4
    (pattern,) = rng.choices(("none", "rows", "column", "cells"), (5, 2.5, 1, 1.5))

    def shaded(cell: Panel, y: int, x: int) -> Panel:
        if y == 0 and has_head:
            return head(cell)
        chosen = {"rows": y % 2, "column": x == column, "cells": rng.random() < 0.3}
        return body(cell) if chosen.get(pattern) else cell

    return [[shaded(cell, y, x) for x, cell in enumerate(row)] for y, row in enumerate(grid)]


def _draw_rules(grid: list[list[Panel]], rules: str, whole: Panel) -> None:
    rng = whole.rng
    weight = rng.choice((1, 1, 1, max(whole.cap // 7, 1)))
    dash, period = rng.choices(((0, 0), (weight, 3 * weight), (4, 7)), (10, 2, 1))[0]
    if "rows" in rules:
        for row in grid[1:]:
            whole.rule(row[0].top, weight, dash, period)
    if "columns" in rules:
        for cell in grid[0][1:]:
            whole.upright_rule(cell.left, weight, dash, period)
    if "outer" in rules:
        for y in (whole.top, grid[0][0].bottom, whole.bottom):
            whole.rule(y, weight)
        if "columns" in rules and rng.random() < 0.85:
            whole.frame(weight)


def _fill(cell: Panel, column: Column) -> None:
    if cell.height > 3.6 * cell.cap and column.kind in (lines.few_words, documents.prose):
        cell.canvas.new_block()
        for offset in (-0.8, 0.8):
            phrase = cell.pen.line(column.kind, cell.width, fill=offset < 0)
            cell.put(phrase, cell.middle_baseline + offset * cell.cap, column.align)
    else:
        cell.label(documents.tick if cell.rng.random() < 0.04 else column.kind, column.align)
