"""Pictures of what each stage made of an image."""

from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from keras_str.config.locating import bundled_names, locate_model
from keras_str.errors import ModelError
from keras_str.images.fitting import fit_to
from keras_str.lettering.captions import caption
from keras_str.reading.looks import choose_views
from keras_str.reading.reader import Reader
from keras_str.reading.result import Reading
from keras_str.reading.runtimes import open_runtime
from keras_str.reading.runtimes.base import Runtime

HEIGHT = 96
EDGE = cv2.BORDER_REPLICATE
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


def stage_runtime(reader: Reader) -> Runtime:
    """The runtime that shows each stage's outputs. A bundled model loads its .keras file."""
    if "stages" in reader.runtime.signatures:
        return reader.runtime
    if reader.name not in bundled_names():
        raise ModelError(
            f"{reader.name}: an exported file cannot draw its stages; use the .keras model that it "
            "came from"
        )
    return open_runtime(locate_model(reader.name, trainable=True))


def inspect(runtime: Runtime, image: Image.Image, angle: int = 0) -> Inspection:
    """`runtime` is a `stage_runtime`."""
    image = image.rotate(angle, expand=True)
    marked, config = enlarged(image), runtime.config
    if config.line and choose_views(runtime, [image])[0][0].is_line:
        return Inspection(marked)  # the line look has neither rectifier nor attention
    stages = runtime.call("stages", pixels=fit_to(image, config.input)[None])
    details = {name: rows[0] for name, rows in stages.items()}
    rectified = _rectified(marked, details["grid"]) if "grid" in details else None
    seen = (rectified or marked).resize((128, 40))
    attention = tuple(
        (config.charset[token - 1], _lit(seen, weights))
        for token, weights in zip(details["tokens"].tolist(), details["attention"], strict=True)
        if token
    )
    pen, size = ImageDraw.Draw(marked), np.array(marked.size)
    points = (details.get("points", np.zeros((0, 2))) + 1) / 2 * size
    for x, y in points.clip(2, size - 3).tolist():
        pen.ellipse((x - 3, y - 3, x + 3, y + 3), MARK, "black")
    if "offsets" in details:
        rows, columns, _ = details["offsets"].shape
        for row, column in np.ndindex(rows, columns):
            start = np.array([(column + 0.5) / columns, (row + 0.5) / rows]) * size
            x, y = (start + details["offsets"][row, column] * size / 2).tolist()
            pen.line((*start.tolist(), x, y), ARROW, 2)
            pen.ellipse((x - 2, y - 2, x + 2, y + 2), ARROW, "black")
    return Inspection(marked, rectified, attention)


def drawing(runtime: Runtime, image: Image.Image, reading: Reading) -> list[Image.Image]:
    """One row: the input with its points, the rectified image, and the characters in place."""
    stages = inspect(runtime, image, reading.angle)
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


def _rectified(picture: Image.Image, grid: np.ndarray) -> Image.Image:
    size = (HEIGHT * grid.shape[1] // grid.shape[0], HEIGHT)
    places = cv2.resize(grid, size) * np.array(picture.size, np.float32) - 0.5
    pixels = cv2.remap(np.asarray(picture), places, None, cv2.INTER_LINEAR, borderMode=EDGE)
    return Image.fromarray(pixels)


def _lit(picture: Image.Image, weights: np.ndarray) -> Image.Image:
    light = Image.fromarray((170 * weights / (weights.max() + 1e-9)).astype(np.uint8))
    mask = light.resize(picture.size, Image.Resampling.BILINEAR)
    return Image.composite(Image.new("RGB", picture.size, "#ff3d00"), picture, mask)
