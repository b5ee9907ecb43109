"""A rectangle of a document, with the pen and the colours that it is filled in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from random import Random

import numpy as np

from keras_str.data.augment.halftone import dotted_shading
from keras_str.data.sample import Box
from keras_str.synth.scenes.canvas import Canvas, moved, shift
from keras_str.synth.scenes.colours import FULL_INK, Colour, ink_on, mixed, shade
from keras_str.synth.scenes.pen import Pen, Phrase
from keras_str.synth.scenes.views import rotation
from keras_str.synth.texts.source import Kind

# In cap heights: the room that a line needs above and below its baseline.
ASCENT, DESCENT = 1.3, 0.4


@dataclass(frozen=True)
class Panel:
    """`leading` is the distance between baselines, in cap heights. Solid type has about 1.4."""

    canvas: Canvas
    pen: Pen
    left: float
    top: float
    right: float
    bottom: float
    paper: Colour
    ink: Colour
    leading: float

    @classmethod
    def sheet(cls, pen: Pen, width: float, height: float, paper: Colour) -> "Panel":
        """All of a new canvas."""
        rng, canvas = pen.rng, Canvas.plain(width, height, paper)
        leadings = rng.uniform(1.25, 1.55), rng.uniform(1.55, 2.1), rng.uniform(2.1, 3.2)
        (leading,) = rng.choices(leadings, (3, 6, 1.5))
        return cls(canvas, pen, 0, 0, *canvas.size, paper, ink_on(paper, rng), leading)

    @property
    def rng(self) -> Random:
        return self.pen.rng

    @property
    def cap(self) -> int:
        return self.pen.cap

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def edges(self) -> tuple[float, float, float, float]:
        return self.left, self.top, self.right, self.bottom

    @property
    def middle_baseline(self) -> float:
        return (self.top + self.bottom + self.cap) / 2

    def across(self, left: float, right: float) -> "Panel":
        return replace(self, left=left, right=right)

    def down(self, top: float, bottom: float) -> "Panel":
        return replace(self, top=top, bottom=bottom)

    def inset(self, x: float, y: float = 0.0) -> "Panel":
        return self.across(self.left + x, self.right - x).down(self.top + y, self.bottom - y)

    def columns(self, shares: list[float], gutter: float = 0.0) -> list["Panel"]:
        unit = (self.width + gutter) / sum(shares)
        edges = accumulate((share * unit for share in shares), initial=self.left)
        return [self.across(left, right - gutter) for left, right in pairwise(edges)]

    def rows(self, height: float) -> Iterator["Panel"]:
        for row in range(int(self.height / height)):
            yield self.down(self.top + row * height, self.top + (row + 1) * height)

    def baselines(self) -> list[float]:
        first, last = self.top + ASCENT * self.cap, self.bottom - DESCENT * self.cap
        step = max(self.leading * self.cap, 0.95 * self.pen.solid_leading)
        return np.arange(first, last + 0.01, step).tolist()

    def put(
        self, phrase: Phrase | None, baseline: float, align: float = 0.0, same_line: bool = False
    ) -> list[Box]:
        """A line of the current block, if it fits. `align` runs from 0 (left) to 1 (right)."""
        if phrase is None or phrase.width > self.width:
            return []
        left = self.left + align * (self.width - phrase.width)
        return self.canvas.write(*phrase, left, baseline, self.ink, same_line)

    def label(self, kind: Kind, align: float = 0.0, baseline: float | None = None) -> list[Box]:
        """A block of one line, by default half-way down."""
        self.canvas.new_block()
        baseline = self.middle_baseline if baseline is None else baseline
        return self.put(self.pen.line(kind, self.width), baseline, align)

    def rotated_label(self, kind: Kind, degrees: float) -> None:
        """In the middle, running up (-90) or down (90)."""
        if phrase := self.pen.line(kind, self.height - 4):
            stencil = Canvas.plain(phrase.width + 2, len(phrase.line.ink) + 2)
            stencil.write(*phrase, 1, phrase.line.baseline + 1, FULL_INK)
            turn = rotation(degrees)
            rim = moved(stencil.rim, turn)
            centre = np.reshape(self.edges, (2, 2)).mean(axis=0)
            if np.ptp(rim[:, 0]) <= self.width:
                board, alpha = stencil.inked(self.ink)
                self.canvas.cover(board, shift(*(centre - rim.mean(axis=0)).round()) @ turn, alpha)

    def rule(self, y: float, weight: int = 1, dash: float = 0.0, period: float = 0.0) -> None:
        """From side to side: solid, or a `dash` long in every `period`."""
        for start, end in _dashes(self.left, self.right, dash, period):
            self.canvas.rectangle((start, round(y), end, round(y) + weight - 1), self.ink)

    def upright_rule(self, x: float, weight: int = 1, dash: float = 0, period: float = 0) -> None:
        for start, end in _dashes(self.top, self.bottom, dash, period):
            self.canvas.rectangle((round(x), start, round(x) + weight - 1, end), self.ink)

    def frame(self, weight: int = 1) -> None:
        self.canvas.rectangle(self.edges, self.ink, weight)

    def faint(self) -> "Panel":
        """For rules, which are often paler than the text."""
        share = self.rng.choice((0, self.rng.uniform(0, 0.8)))
        return replace(self, ink=mixed(self.ink, self.paper, share))

    def filled(self, colour: Colour, ink: Colour) -> "Panel":
        self.canvas.rectangle(self.edges, colour)
        return replace(self, paper=colour, ink=ink)

    def draw(self, coverage: Callable[[tuple[int, int], Random], np.ndarray]) -> None:
        """Fill it with a drawing."""
        if min(shape := (int(self.height), int(self.width))) >= 6:
            self.canvas.stain(coverage(shape, self.rng), self.left, self.top, self.ink)

    def shading(self) -> Callable[["Panel"], "Panel"]:
        """One way to shade cells and boxes: a tint, a printed screen, or a strong colour."""
        rng, kind = self.rng, self.rng.random()
        tint = mixed(self.paper, mixed(self.ink, shade(60, 200, rng, 90), rng.random()), 0.16)
        strong = shade(20, 215, rng, rng.choice((0, 30, 90)))
        on_strong, pitch = ink_on(strong, rng), max(self.cap * rng.uniform(0.12, 0.3), 2.2)
        seed = rng.random()  # every cell gets the same dots

        def screened(panel: Panel) -> Panel:
            panel.draw(lambda shape, _: dotted_shading(shape, pitch, Random(seed)))
            return panel

        if kind < 0.3 and self.cap > 8:
            return screened
        return lambda p: p.filled(tint, p.ink) if kind < 0.7 else p.filled(strong, on_strong)


Part = Callable[[Panel], None]


def _dashes(start: float, end: float, dash: float, period: float) -> list[tuple[float, float]]:
    if not period:
        return [(start, end)]
    return [
        (at, round(at) + max(round(dash), 1) - 1) for at in np.arange(start, end - dash, period)
    ]
