"""Programs and terminals: monospaced and indented, perhaps coloured, perhaps with line numbers."""

import re
from dataclasses import replace

import numpy as np

from keras_str.synth.scenes.colours import Colour, ink_on, mixed, paper
from keras_str.synth.scenes.panel import Panel
from keras_str.synth.scenes.pen import Phrase
from keras_str.synth.texts import documents


def listing(panel: Panel) -> None:
    """A block up to each empty line. With line numbers it is a table of two columns."""
    rng, canvas = panel.rng, panel.canvas
    pen = panel.pen if panel.pen.font.monospaced else panel.pen.other(style="typewriter")
    panel = replace(panel, pen=pen, leading=rng.uniform(1.45, 2.2))
    if rng.random() < 0.5:
        background = paper(rng, dark=0.6)
        panel = panel.filled(background, ink_on(background, rng)).inset(pen.cap / 2, 2)
    inks = [panel.ink] + [ink_on(panel.paper, rng, True) for _ in range(rng.choice((0, 4)))]
    first = rng.choice((1, rng.randint(1, 300))) if rng.random() < 0.3 else None
    margin = replace(
        panel, right=panel.left + 2.8 * pen.cap, ink=mixed(panel.ink, panel.paper, 0.25)
    )
    start = margin.right + pen.gap if first else panel.left
    step, depth = pen.cap * rng.choice((1.7, 3.4)), 0
    canvas.new_block()
    for row, y in enumerate(panel.baselines()):
        if first:
            canvas.new_block()
            margin.put(pen.mark(str(first + row)), y, 1)
        is_empty = rng.random() < 0.1
        if first or is_empty:
            canvas.new_block()
        left = start + depth * step
        if phrase := not is_empty and pen.line(documents.statement, panel.right - left):
            canvas.write(*phrase, left, y, _syntax_colours(phrase, inks))
            depth = min(depth + 1, 3) if phrase.text[-1] in ":{" else depth
        depth = max(depth - (rng.random() < 0.2), 0)


def _syntax_colours(phrase: Phrase, inks: list[Colour]) -> np.ndarray:
    """One for each column of its pixels."""
    colours = np.full((phrase.width, 3), inks[0], np.float32)
    for token in re.finditer(r"\w+", phrase.text):
        boxes = phrase.line.boxes[token.start() : token.end()]
        colours[int(boxes[:, 0].min()) : int(boxes[:, 2].max())] = inks[len(token[0]) % len(inks)]
    return colours
