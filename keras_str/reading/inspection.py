"""Pictures of what each stage made of an image."""

from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from keras_str.images.decoding import ImageSource, open_image
from keras_str.images.fitting import prepare
from keras_str.images.pictures import save_picture
from keras_str.lettering.captions import caption
from keras_str.reading.looks import look_at
from keras_str.reading.reader import Reader
from keras_str.reading.result import Reading
from keras_str.system.files import StrPath

HEIGHT = 96
MARK, ARROW = "#00e676", "#ffd600"


@dataclass(frozen=True)
class Inspection:
    """The input with its points or offsets, the rectified image, and each step's attention."""

    marked: Image.Image
    rectified: Image.Image | None = None
    attention: tuple[tuple[str, Image.Image], ...] = ()


def enlarged(image: Image.Image) -> Image.Image:
    width = round(image.width * HEIGHT / image.height)
    return image.convert("RGB").resize((min(max(width, 24), 6 * HEIGHT), HEIGHT))


def inspect(reader: Reader, source: ImageSource, angle: int = 0) -> Inspection:
    """Needs a .keras or bundled model; an exported file raises `ModelError`."""
    runtime = reader.words.keras_runtime("pictures of its stages")
    image = open_image(source).rotate(angle, expand=True)
    marked = enlarged(image)
    if reader.words.reads_lines and look_at(reader.words.runtime, [image])[0][0].is_line:
        return Inspection(marked)  # the line look has neither rectifier nor attention
    stages = runtime.call("stages", pixels=prepare(image, reader.config.input)[None])
    details = {name: rows[0] for name, rows in stages.items()}
    rectified = _rectified(marked, details["grid"]) if "grid" in details else None
    seen = (rectified or marked).resize((128, 40))
    attention = tuple(
        (reader.words.charset.decode([token]), _lit(seen, weights))
        for token, weights in zip(details["tokens"].tolist(), details["attention"], strict=True)
        if token
    )
    pen, size = ImageDraw.Draw(marked), np.array(marked.size)
    for x, y in (
        ((details.get("points", np.zeros((0, 2))) + 1) / 2 * size).clip(2, size - 3).tolist()
    ):
        pen.ellipse((x - 3, y - 3, x + 3, y + 3), MARK, "black")
    if "offsets" in details:
        rows, columns, _ = details["offsets"].shape
        for row, column in np.ndindex(rows, columns):
            start = np.array([(column + 0.5) / columns, (row + 0.5) / rows]) * size
            x, y = (start + details["offsets"][row, column] * size / 2).tolist()
            pen.line((*start.tolist(), x, y), ARROW, 2)
            pen.ellipse((x - 2, y - 2, x + 2, y + 2), ARROW, "black")
    return Inspection(marked, rectified, attention)


def write_drawing(
    reader: Reader, readings: Iterable[tuple[ImageSource, Reading]], path: StrPath
) -> None:
    save_picture(_grid([_drawing(reader, *pair) for pair in readings]), path)


def _drawing(reader: Reader, source: ImageSource, reading: Reading) -> list[Image.Image]:
    """One row: the input with its points, the rectified image, and the characters in place."""
    image, stages = open_image(source), inspect(reader, source, reading.angle)
    located = Image.blend(enlarged(image), Image.new("RGB", enlarged(image).size, "white"), 0.55)
    for character in reading.characters:
        ink = caption(character.text, 22)
        x, y = character.x * located.width / image.width, character.y * HEIGHT / image.height
        place = (round(x - ink.width / 2), round(y - ink.height / 2))
        located.paste("white", place, ink.filter(ImageFilter.MaxFilter(5)))
        located.paste("#c62828", place, ink)
    text, score = caption(reading.text, 22), caption(f"({reading.confidence:.2f})", 22)
    label = Image.new("RGB", (text.width + score.width + 30, HEIGHT), "white")
    for ink, left in ((text, 8), (score, text.width + 20)):
        label.paste("black", (left, (HEIGHT - ink.height) // 2), ink)
    return [stages.marked, stages.rectified or Image.new("RGB", (1, 1), "white"), located, label]


def _grid(rows: list[list[Image.Image]], gap: int = 8) -> Image.Image:
    widths = [max(picture.width for picture in column) + gap for column in zip(*rows, strict=True)]
    sheet = Image.new("RGB", (sum(widths) - gap, len(rows) * (HEIGHT + gap) - gap), "white")
    for number, row in enumerate(rows):
        for column, picture in enumerate(row):
            sheet.paste(picture, (sum(widths[:column]), number * (HEIGHT + gap)))
    return sheet


def _rectified(picture: Image.Image, grid: np.ndarray) -> Image.Image:
    size = (HEIGHT * grid.shape[1] // grid.shape[0], HEIGHT)
    places = cv2.resize(grid, size) * np.array(picture.size, np.float32) - 0.5
    pixels = cv2.remap(
        np.asarray(picture),
        places[..., 0],
        places[..., 1],
        cv2.INTER_LINEAR,
        borderMode=cv2.BORDER_REPLICATE,
    )
    return Image.fromarray(pixels)


def _lit(picture: Image.Image, weights: np.ndarray) -> Image.Image:
    light = Image.fromarray((170 * weights / (weights.max() + 1e-9)).astype(np.uint8))
    mask = light.resize(picture.size, Image.Resampling.BILINEAR)
    return Image.composite(Image.new("RGB", picture.size, "#ff3d00"), picture, mask)
