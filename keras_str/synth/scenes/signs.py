"""A sign of a few lines, straight or arched, on a board or in letters alone."""

from dataclasses import replace
from random import Random

import cv2
import numpy as np

from keras_str.data.sample import Box
from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.documents import NewPen
from keras_str.synth.texts.signs import sign_line
from keras_str.synth.words.paint import paint
from keras_str.synth.words.warp import Arc

ARC_POINTS = 6


def sign(new_pen: NewPen, cap: int, rng: Random) -> tuple[Canvas, np.ndarray | None]:
    """The sign, and where it covers its ground if it has no board."""
    sheet = _sheet(new_pen, cap, rng)
    if rng.random() < 0.3:
        radius = max(sheet.size[0] / rng.uniform(0.5, 2.8), 1.3 * sheet.size[1])
        sheet = arched(sheet, radius * rng.choice((1, 1, -1)))
    ink = np.ascontiguousarray(sheet.pixels[..., 0])
    planes = paint(ink, sheet.smallest, rng).clip(0, 255)
    painted = replace(sheet, pixels=np.moveaxis(planes, 0, -1))
    if rng.random() < 0.75:
        return painted, None
    # A rim of the board's colour keeps the letters legible on any ground.
    reach = max(round(cap * rng.uniform(0.06, 0.2)), 1)
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2)
    return painted, cv2.dilate(ink, disc)


def _sheet(new_pen: NewPen, cap: int, rng: Random) -> Canvas:
    """White on black."""
    pen, entries = new_pen(cap), []
    for _ in range(rng.choice((1, 1, 2, 2, 3, 4))):
        tracking = rng.choices((0, rng.uniform(0, 0.25), rng.uniform(0.25, 0.9)), (6, 3, 1.3))[0]
        if entry := replace(pen, tracking=tracking).line(sign_line, 14 * cap):
            entries.append(entry)
        if rng.random() < 0.5:
            pen = new_pen(max(round(cap * rng.uniform(0.35, 1.1)), 8))
    margin = round(cap * rng.uniform(0.2, 1.2)) + 2
    gaps = [round(line.cap_height * rng.uniform(0.12, 0.8)) for _, line in entries]
    width = max((line.ink.shape[1] for _, line in entries), default=cap) + 2 * margin
    height = sum(len(line.ink) for _, line in entries) + sum(gaps[:-1]) + 2 * margin
    sheet, y, align = Canvas.plain(width, height, (0, 0, 0)), margin, rng.choice((0, 0.5, 0.5))
    sheet.smallest = cap
    for (text, line), gap in zip(entries, gaps, strict=True):
        left = margin + align * (width - 2 * margin - line.ink.shape[1])
        sheet.write(text, line, left, y + line.baseline, (1, 1, 1))
        y += len(line.ink) + gap
    if rng.random() < 0.25:
        sheet.rectangle((1, 1, width - 2, height - 2), (1, 1, 1), max(margin // 5, 1))
    return sheet


def arched(sheet: Canvas, radius: float) -> Canvas:
    """A negative radius makes a smile."""
    (width, height), arc = sheet.size, Arc(radius)

    def bent(points: np.ndarray) -> np.ndarray:
        return np.column_stack(arc.forward(*(points - (width / 2, height / 2)).T))

    def dense(quad: np.ndarray) -> np.ndarray:
        return np.concatenate([np.linspace(quad[i], quad[i + 1], ARC_POINTS) for i in (0, 2)])

    rim = bent(dense(np.array([(0, 0), (width, 0), (width, height), (0, height)], float)))
    start, end = rim.min(axis=0) - 0.05 * height, rim.max(axis=0) + 0.05 * height
    x, y = np.meshgrid(
        *(np.arange(a, b, dtype=np.float32) + 0.5 for a, b in zip(start, end, strict=True))
    )
    x, y = arc.backward(x, y)
    pixels = cv2.remap(sheet.pixels, x + (width - 1) / 2, y + (height - 1) / 2, cv2.INTER_LINEAR)
    boxes = [Box(bent(dense(box.points)) - start, box.text) for box in sheet.boxes]
    return Canvas(pixels, boxes, sheet.smallest)
