"""Outlining and captioning words on a copy of their photo."""

from collections.abc import Iterable, Sequence

import numpy as np
from PIL import Image, ImageDraw

from keras_str.images.polygons import corners, thickness
from keras_str.lettering.captions import caption

# A polygon in the photo's pixels, its caption, and its colour.
Mark = tuple[np.ndarray, str, str]


def outlined(photo: Image.Image, marks: Iterable[Mark], longest: int = 2000) -> Image.Image:
    scale = min(longest / max(photo.size), max(480 / max(photo.size), 1))
    size = (max(round(photo.width * scale), 1), max(round(photo.height * scale), 1))
    picture = photo.resize(size, reducing_gap=2).convert("RGB")
    pen, scaled = ImageDraw.Draw(picture), [(corners(p) * scale, t, c) for p, t, c in marks]
    for polygon, _, colour in scaled:
        ring = [*polygon.tolist(), polygon[0].tolist()]
        pen.line(ring, colour, 1 + (thickness(polygon) > 14), "curve")
    for polygon, text, colour in scaled:
        if text:
            ink = caption(text, int(np.clip(0.5 * thickness(polygon), 10, 20)))
            x, y = int(polygon[np.argmin(polygon @ (0.2, 1)), 0]), int(polygon[:, 1].min())
            x, y = max(min(x, size[0] - ink.width), 0), max(y - ink.height, 0)
            picture.paste(colour, (x, y, x + ink.width, y + ink.height))
            picture.paste("black", (x, y), ink)
    return picture


def stacked(pictures: Sequence[Image.Image], columns: int = 1, gap: int = 8) -> Image.Image:
    """A table of pictures, filled row by row."""
    rows = [pictures[start : start + columns] for start in range(0, len(pictures), columns)]
    widths = [max(p.width for p in pictures[start::columns]) + gap for start in range(len(rows[0]))]
    heights = [max(picture.height for picture in row) + gap for row in rows]
    sheet = Image.new("RGB", (sum(widths) - gap, sum(heights) - gap), "white")
    for number, row in enumerate(rows):
        for column, picture in enumerate(row):
            sheet.paste(picture, (sum(widths[:column]), sum(heights[:number])))
    return sheet
