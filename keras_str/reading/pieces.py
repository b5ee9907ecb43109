"""Reading a long line piece by piece, for a model that has no line look."""

import math
from collections.abc import Callable
from dataclasses import replace

from PIL import Image

from keras_str.config import ModelConfig
from keras_str.images.splitting import Gap, split_line
from keras_str.reading.result import Character, Reading
from keras_str.reading.runtimes.base import Runtime
from keras_str.reading.search.search import Search
from keras_str.text.direction import arrangement

# Widths over heights: from the first a crop is also tried in pieces, from the second only so.
PIECES_TRIED, PIECES_ONLY = 7.0, 14.0


def in_pieces(
    read: Callable[[list[Image.Image]], list[Reading]],
    runtime: Runtime,
    image: Image.Image,
    whole: Reading,
    search: Search | None,
) -> Reading:
    """`whole`, unless the image is a line whose pieces read better."""
    config, rule = runtime.config, runtime.config.input
    aspect, full = image.width / image.height, len(whole.text) >= 0.8 * runtime.max_length
    # A model with a wider input than the usual three heights holds longer lines whole.
    aspect /= max(1.0, rule.width / rule.height / 4)
    if (aspect < PIECES_TRIED and not full) or (search and not search.splits_lines):
        return whole
    pieces = split_line(image)
    if len(pieces) < 2:
        return whole
    readings = read([image.crop(piece.box) for piece in pieces])
    spaces = search.spaces if search else " " in config.charset
    characters: list[Character] = []
    for piece, reading in zip(pieces, readings, strict=True):
        left, top = piece.box[:2]
        new = [replace(c, x=c.x + left, y=c.y + top) for c in reading.characters]
        if config.reorders:  # the pieces come from left to right
            new = _in_other_order(new, config)
        if spaces and characters and new and _is_space(piece.gap, characters[-1], new[0]):
            characters.append(Character(" ", 1.0, float(left), new[0].y))
        characters += new
    characters = _in_other_order(characters, config) if config.reorders else characters
    text = "".join(character.text for character in characters)
    joined = Reading(text, math.prod(reading.confidence for reading in readings), tuple(characters))
    return joined if aspect >= PIECES_ONLY or joined.confidence > whole.confidence else whole


def _in_other_order(characters: list[Character], config: ModelConfig) -> list[Character]:
    text = "".join(character.text for character in characters)
    pairs = zip(arrangement(text)[0], config.reordered(text), strict=True)
    return [replace(characters[index], text=char) for index, char in pairs]


def _is_space(gap: Gap, before: Character, after: Character) -> bool:
    """A digit stands in a cell of one width, so a narrow one leaves a gap that is no space."""
    beside_digit = before.text.isdigit() or after.text.isdigit()
    return gap >= (Gap.WIDENS_THE_PITCH if beside_digit else Gap.WIDE)
