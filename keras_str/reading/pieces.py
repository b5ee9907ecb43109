"""Reading a long line piece by piece, for a model that has no line look."""

import math
from dataclasses import replace

from PIL import Image

from keras_str.images.splitting import Gap, split_line
from keras_str.reading.result import Character, Reading
from keras_str.reading.words import Plan, WordReader
from keras_str.text.direction import arrangement

# Widths over heights: from the first a crop is also tried in pieces, from the second only so.
MAYBE_A_LINE, SURELY_A_LINE = 7.0, 14.0


def in_pieces(words: WordReader, image: Image.Image, whole: Reading, plan: Plan) -> Reading:
    """`whole`, unless the image is a line whose pieces read better."""
    rule, search = words.config.input, plan.search
    aspect, full = image.width / image.height, len(whole.text) >= 0.8 * words.longest
    # A model with a wider input than the usual three heights holds longer lines whole.
    aspect /= max(1.0, rule.width / rule.height / 4)
    if (aspect < MAYBE_A_LINE and not full) or (search and not search.splits_lines):
        return whole
    pieces = split_line(image)
    if len(pieces) < 2:
        return whole
    readings = words.read([(image.crop(piece.box), plan) for piece in pieces])
    spaces = search.spaces if search else " " in words.config.charset
    characters: list[Character] = []
    for piece, reading in zip(pieces, readings, strict=True):
        left, top = piece.box[:2]
        new = [replace(c, x=c.x + left, y=c.y + top) for c in reading.characters]
        if words.config.reorders:  # the pieces come from left to right
            new = _in_other_order(new, words)
        if spaces and characters and new and _is_space(piece.gap, characters[-1], new[0]):
            characters.append(Character(" ", 1.0, float(left), new[0].y))
        characters += new
    characters = _in_other_order(characters, words) if words.config.reorders else characters
    text = "".join(character.text for character in characters)
    joined = Reading(text, math.prod(reading.confidence for reading in readings), tuple(characters))
    return joined if aspect >= SURELY_A_LINE or joined.confidence > whole.confidence else whole


def _in_other_order(characters: list[Character], words: WordReader) -> list[Character]:
    text = "".join(character.text for character in characters)
    pairs = zip(arrangement(text)[0], words.config.reordered(text), strict=True)
    return [replace(characters[index], text=char) for index, char in pairs]


def _is_space(gap: Gap, before: Character, after: Character) -> bool:
    """A digit stands in a cell of one width, so a narrow one leaves a gap that is no space."""
    beside_digit = before.text.isdigit() or after.text.isdigit()
    return gap >= (Gap.WIDENS_THE_PITCH if beside_digit else Gap.WIDE)
