"""A contact sheet of samples, to judge them by eye."""

from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from PIL import Image

from keras_str.data.sample import Photo, Sample
from keras_str.images.decoding import open_image
from keras_str.images.pictures import save_picture
from keras_str.lettering.captions import caption
from keras_str.lettering.outlining import outlined, stacked
from keras_str.system.files import StrPath

WIDTH, ROWS, CROP_HEIGHT, ROW_HEIGHT = 1400, 14, 48, 70
OUTLINES = ("#ff1744", "#00a152", "#2979ff", "#ff9100", "#d500f9")


def write_preview(samples: Iterable[Sample], path: StrPath, fonts: Sequence[Path] = ()) -> None:
    """Lay out as many of `samples` as fit, each above its label."""
    sheet = Image.new("RGB", (WIDTH, ROWS * ROW_HEIGHT), "white")
    x = y = 0
    for sample in samples:
        image = open_image(sample.image).convert("RGB")
        width = min(max(image.width * CROP_HEIGHT // image.height, 1), WIDTH)
        if x + width > WIDTH:
            x, y = 0, y + ROW_HEIGHT
        if y >= sheet.height:
            break
        sheet.paste(image.resize((width, CROP_HEIGHT)), (x, y))
        ink = caption(sample.label, 13, fonts)
        sheet.paste("black", (x, y + CROP_HEIGHT + 1), ink)
        x += max(width, ink.width) + 6
    save_picture(sheet.crop((0, 0, WIDTH, min(y + ROW_HEIGHT, sheet.height))), path)


def write_scene_preview(photos: Iterable[Photo], path: StrPath) -> None:
    """The first few, with their words outlined in a colour for each line."""
    pictures = []
    for photo in islice(photos, 12):
        marks = ((b.points, "", OUTLINES[(b.line or 0) % len(OUTLINES)]) for b in photo.boxes)
        pictures.append(outlined(open_image(photo.image), marks, 640))
    save_picture(stacked(pictures, 3), path)
