"""A screen's menus, buttons and tiles, where icons stand close to words."""

from dataclasses import replace

from keras_str.synth.scenes.colours import ink_on
from keras_str.synth.scenes.graphics.icons import checkbox, icon
from keras_str.synth.scenes.panel import Panel
from keras_str.synth.texts import documents, lines


def menu(panel: Panel) -> None:
    """An icon, a name and perhaps a count in each row."""
    rng, cap = panel.rng, panel.cap
    drawing, side = rng.choice((icon, icon, icon, checkbox)), round(cap * rng.uniform(1.1, 1.7))
    selected, gap = panel.shading(), cap * rng.uniform(0.5, 1.3)
    for row in panel.rows(cap * rng.uniform(2, 3.5)):
        row = (selected(row) if rng.random() < 0.12 else row).inset(cap / 3)
        row.canvas.stain(drawing(side, rng), row.left, (row.top + row.bottom - side) / 2, row.ink)
        names, counts = row.across(row.left + side + gap, row.right).columns([3, 1], row.pen.gap)
        names.label(documents.title)
        if rng.random() < 0.3:
            counts.label(documents.count, 1)


def buttons(panel: Panel) -> None:
    """Rows of tabs, keys or buttons, of which some show only an icon."""
    rng, cap, canvas = panel.rng, panel.cap, panel.canvas
    style, shading = rng.choice(("bare", "framed", "filled")), panel.shading()
    padding = panel.pen.gap / 2 if style == "bare" else cap * rng.uniform(0.6, 1.5)
    kind = rng.choices((lines.few_words, documents.lone_character, documents.count), (6, 1, 1))[0]
    for row in panel.rows(min(cap * rng.uniform(2.6, 4), max(panel.height, 2.4 * cap))):
        x, gap = row.left, cap * rng.uniform(0.3, 2)
        while phrase := row.pen.line(kind, row.right - x - 2 * padding - cap):
            has_icon, side = rng.random() < 0.2, round(1.3 * cap)
            width = side if has_icon else max(phrase.width, cap)
            button = row.across(x, x + width + 2 * padding).inset(0, 0.25 * cap)
            button = shading(button) if style == "filled" else button
            if style == "framed":
                button.faint().frame()
            canvas.new_block()
            if has_icon:
                canvas.stain(
                    icon(side, rng), x + padding, (row.top + row.bottom - side) / 2, button.ink
                )
            else:
                button.put(phrase, button.middle_baseline, 0.5)
            x = button.right + gap


def tiles(panel: Panel) -> None:
    """Large icons, each above its name."""
    rng, cap = panel.rng, panel.cap
    side, count = round(cap * rng.uniform(2, 5)), int(panel.width / cap / rng.uniform(8, 13))
    for row in panel.rows(side + cap * rng.uniform(2.8, 4)):
        for tile in row.columns([1] * max(count, 1), panel.pen.gap):
            colour = ink_on(panel.paper, rng, colourful=True)
            tile.canvas.stain(
                icon(side, rng), (tile.left + tile.right - side) / 2, tile.top, colour
            )
            replace(tile, top=tile.top + side).label(lines.few_words, 0.5)
