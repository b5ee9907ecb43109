"""The invisible text of a page.

A PDF has no words or lines: readers infer them from where the characters are. So each word is
moved, by a fraction of its height, to where they find it whole and in its line.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from keras_str.images.polygons import Rectangle
from keras_str.reading.outputs.pdf.font import EM, WIDTH, BlankFont
from keras_str.reading.outputs.pdf.objects import matrix, utf16
from keras_str.reading.result import Word
from keras_str.text.direction import has_right_to_left, reordered

# In heights: how far a word's edge may move, and the gap in which readers see a space.
LEEWAY, SPACE = 0.3, 0.2
STEEPEST_TURN = 0.5  # radians
AXES = 1, 1j, -1, -1j


def invisible_text(lines: Iterable[Sequence[Word]], font: BlankFont, name: str) -> str:
    """Operators that show the words in reading order, in the pixels of the upright image."""
    rows, space = ["BT 3 Tr"], f"{100 * SPACE * EM / WIDTH:.0f} Tz {font.string(' ')} Tj"
    for words in lines:
        for word, box in zip(words, _spaced(list(_aligned(words))), strict=True):
            stretch = 100 * box.length / (len(word.text) * box.height * WIDTH / EM)
            place = matrix(box.direction, box.direction * -1j, box.baseline_start)
            rows.append(f"{name} {box.height:.2f} Tf {stretch:.2f} Tz {place} Tm")
            rows.append(f"{_shown(word.text, box, font)} {space}")
    return "\n".join([*rows, "ET"])


def _shown(text: str, box: Rectangle, font: BlankFont) -> str:
    """Characters stand from left to right; readers put Arabic and Hebrew back in typed order."""
    shown = f"{font.string(reordered(text))} Tj"
    # Poppler cuts up a slanted word unless ActualText names it. But it reverses right-to-left
    # text there, and PDFium drops what is beyond 16 bits.
    if box.direction in AXES or has_right_to_left(text) or max(text) > "\uffff":
        return shown
    return f"/Span << /ActualText <feff{utf16(text)}> >> BDC {shown} EMC"


def _aligned(words: Sequence[Word]) -> Iterator[Rectangle]:
    """Each word level, or else along its line, and at the line's height, if it nearly is."""
    boxes = [Rectangle.around([word.polygon]) for word in words]
    line = Rectangle.around([word.polygon for word in words])
    height = median(box.height for box in boxes)
    for box in boxes:
        slack = LEEWAY * max(box.height, height)
        ways = (*AXES, line.direction, box.direction)
        turn = min(2 * slack / box.length, STEEPEST_TURN)
        way = next(way for way in ways if abs(way - box.direction) <= turn)
        level = median((other.middle / way).imag for other in boxes)
        middle = box.middle / way
        if abs(level - middle.imag) + abs(height - box.height) / 2 <= slack:
            box = replace(box, middle=complex(middle.real, level) * way, height=height)
        yield replace(box, direction=way)


def _spaced(boxes: list[Rectangle]) -> Iterator[Rectangle]:
    """Shortened where a neighbour comes closer than a space."""
    for index, box in enumerate(boxes):
        cuts = {True: 0.0, False: 0.0}
        for other in boxes[max(index - 1, 0) : index] + boxes[index + 1 : index + 2]:
            ahead = ((other.middle - box.middle) / box.direction).real
            gap = abs(ahead) - (box.length + other.length) / 2
            missing = SPACE * max(box.height, other.height) - gap
            share = missing * box.length / (box.length + other.length)
            cuts[ahead > 0] = min(max(share, 0), box.length / 3)
        middle = box.middle + box.direction * (cuts[False] - cuts[True]) / 2
        yield replace(box, middle=middle, length=box.length - sum(cuts.values()))
