"""Stencils of display lettering: in lines, bent, spaced out, stacked, or around a ring."""

import math
from dataclasses import replace

import cv2
import numpy as np

from keras_str.data.sample import Box
from keras_str.images.polygons import corners
from keras_str.synth.scenes.canvas import Canvas, shift
from keras_str.synth.scenes.colours import FULL_INK
from keras_str.synth.scenes.graphics.icons import icon
from keras_str.synth.scenes.pen import Pen, Phrase
from keras_str.synth.scenes.views import arched, bent, rotation
from keras_str.synth.texts import lines
from keras_str.synth.texts.signs import sign_line
from keras_str.synth.words.warp import Arc, Wave
from keras_str.text.direction import has_right_to_left
from keras_str.text.scripts import JOINED, is_mark, script_of


def straight(pen: Pen) -> Canvas:
    """A few lines, in one font or several."""
    rng, cap, phrases = pen.rng, pen.cap, []
    for _ in range(rng.choice((1, 1, 2, 2, 3, 4))):
        tracking = rng.choices((0, rng.uniform(0, 0.25), rng.uniform(0.25, 0.9)), (6, 3, 1))[0]
        phrases.append(replace(pen, tracking=tracking).line(sign_line, 14 * cap))
        if rng.random() < 0.5:
            pen = pen.other(max(cap * rng.uniform(0.35, 1.1), 10) / pen.cap, "sign")
    return board_of(phrases, pen, cap * rng.uniform(0.2, 1.2))


def curved(pen: Pen) -> Canvas:
    """An arch, a smile or a wave."""
    rng, stencil = pen.rng, straight(pen)
    width, height = stencil.size
    if rng.random() < 0.2:
        frequency = math.tau / max(width * rng.uniform(0.7, 1.4), 8 * pen.cap)
        return bent(stencil, Wave(rng.uniform(0.2, 0.55) / frequency, frequency, rng.uniform(0, 7)))
    return arched(
        stencil, max(width / rng.uniform(0.5, 2.8), 1.3 * height) * rng.choice((1, 1, -1))
    )


def spaced(pen: Pen) -> Canvas:
    """Letters up to one and a half cap heights apart. The spaces between words are wider still."""
    rng, phrases = pen.rng, []
    for _ in range(rng.choice((1, 1, 2, 3))):
        wide = replace(pen, tracking=rng.uniform(0.3, 1.5))
        phrases.append(wide.line(rng.choice((sign_line, lines.few_words)), 22 * pen.cap))
    return board_of(phrases, pen, pen.cap * rng.uniform(0.3, 1), most_gap=1.5)


def stacked(pen: Pen) -> Canvas:
    """One or two words of upright letters, each letter below the last."""
    rng, cap = pen.rng, pen.cap
    words = [w[:10] for _ in range(4) for w in pen.words(sign_line) if _can_stack(w)]
    words = words[: rng.choice((1, 1, 2))]
    words = [w.upper() if rng.random() < 0.8 and pen.can_mark(w.upper()) else w for w in words]
    words = words[:1] if len("".join(words)) > 11 else words
    if not words:
        return straight(pen)
    letters = [[pen.set(char) for char in word] for word in words]
    is_capitals = all(word == word.upper() for word in words)
    step = cap * (rng.uniform(1.12, 1.8) if is_capitals else rng.uniform(1.35, 1.8))
    margin = cap * rng.uniform(0.5, 1)
    width = max(letter.width for word in letters for letter in word) + 2 * margin
    height = step * (sum(map(len, words)) + len(words) - 2) + cap + 2 * margin
    stencil, baseline, boxes = Canvas.plain(width, height), margin + cap, []
    for word in letters:
        drawn = []
        for letter in word:
            drawn += stencil.write(*letter, (width - letter.width) / 2, baseline, FULL_INK)
            baseline += step
        baseline += step
        if drawn:
            points = np.concatenate([box.points for box in drawn])
            outline = corners(np.array([points.min(axis=0), points.max(axis=0)]))
            is_stacked, text = len(drawn) > 1, "".join(box.text or "" for box in drawn)
            outline = np.roll(outline, -is_stacked, axis=0)
            boxes.append(
                Box(outline, text, is_ordered=True, line=0, block=0, is_stacked=is_stacked)
            )
    return replace(stencil, boxes=boxes)


def ring(pen: Pen) -> Canvas:
    """A seal or a badge: text over the top and under the bottom, or all the way round."""
    rng, cap = pen.rng, pen.cap
    pen = replace(pen, tracking=rng.choice((0.04, rng.uniform(0.05, 0.4))))
    radius, band = cap * rng.uniform(3, 7), cap * rng.uniform(1, 1.4)
    half = math.ceil(radius + band + cap / 3)
    stencil = Canvas.plain(2 * half, 2 * half)
    for edge in rng.choice(((), (1,), (1, -1), (1, -1))):
        size, weight = round(radius + edge * band), max(round(cap * rng.uniform(0.04, 0.15)), 1)
        cv2.circle(stencil.pixels, (half, half), size, FULL_INK, weight)
    goes_round = rng.random() < 0.35
    if goes_round:
        _around(stencil, pen, radius, math.tau - 3 * cap / radius, rng.uniform(0, 360))
    else:
        _around(stencil, pen, radius, math.pi - 2.5 * cap / radius, 0)
    inside = 1.3 * (radius - band)
    stencil.new_block()
    if phrase := rng.random() < 0.5 and pen.sized(rng.uniform(0.6, 1.2)).line(sign_line, inside):
        baseline = half + phrase.line.cap_height / 2
        stencil.write(*phrase, half - phrase.width / 2, baseline, FULL_INK)
    elif rng.random() < 0.7:
        stencil.stain(icon(round(inside), rng), half - inside / 2, half - inside / 2, FULL_INK)
    if not goes_round and rng.random() < 0.85:
        # The lower text is mostly upright, but on coins it goes on clockwise.
        side, degrees = rng.choices(((-1, 0), (1, 180)), (4, 1))[0]
        _around(stencil, pen, side * radius, math.pi - 2.5 * cap / radius, degrees)
        if rng.random() < 0.6:
            star = icon(round(0.8 * cap), rng)
            for x in (half - radius, half + radius):
                stencil.stain(star, x - 0.4 * cap, half - 0.4 * cap, FULL_INK)
    return stencil


def board_of(
    phrases: list[Phrase | None], pen: Pen, margin: float, most_gap: float = 0.8
) -> Canvas:
    """One block, perhaps in a frame."""
    rng, margin, kept = pen.rng, round(margin) + 3, list(filter(None, phrases))
    gaps = [round(phrase.line.cap_height * rng.uniform(0.12, most_gap)) for phrase in kept]
    # A line of low or small marks still takes the height of its capitals.
    above = [max(phrase.line.baseline, phrase.line.cap_height) for phrase in kept]
    below = [max(len(phrase.line.ink) - phrase.line.baseline, 0) for phrase in kept]
    width = max((phrase.width for phrase in kept), default=pen.cap) + 2 * margin
    stencil = Canvas.plain(width, sum(above + below + gaps[:-1]) + 2 * margin)
    y, align = float(margin), rng.choice((0, 0.5, 0.5))
    for phrase, up, down, gap in zip(kept, above, below, gaps, strict=True):
        stencil.write(
            *phrase, margin + align * (width - 2 * margin - phrase.width), y + up, FULL_INK
        )
        y += up + down + gap
    if rng.random() < 0.25:
        stencil.rectangle((1, 1, width - 2, stencil.size[1] - 2), FULL_INK, max(margin // 5, 1))
    return stencil


def _around(stencil: Canvas, pen: Pen, radius: float, angle: float, degrees: float) -> None:
    """A line centred at the top, or with a negative radius at the bottom, and then rotated."""
    kind = pen.rng.choice((sign_line, lines.few_words))
    if phrase := pen.line(
        kind, abs(radius) * angle, fill=angle > math.pi or pen.rng.random() < 0.6
    ):
        strip, half = Canvas.plain(phrase.width + 4, 3 * pen.cap), stencil.size[0] / 2
        strip.write(*phrase, 2, 2 * pen.cap, FULL_INK)
        window = np.array([(-half, radius - half), (half, radius + half)])
        letters, alpha = bent(strip, Arc(radius), window).inked(FULL_INK)
        stencil.cover(letters, shift(half, half) @ rotation(degrees) @ shift(-half, -half), alpha)


def _can_stack(word: str) -> bool:
    are_apart = not any(is_mark(char) or script_of(char) in JOINED for char in word)
    return len(word) > 1 and word.isalnum() and are_apart and not has_right_to_left(word)
