"""TextOCR's JSON file for each split."""

from collections.abc import Iterator
from typing import Any

from keras_str.data.formats.boxes import coco
from keras_str.data.formats.boxes.shapes import make_box
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo


def recognises(source: Source) -> bool:
    """COCO-Text has the same keys, but no `points`."""
    if not source.has_json_keys("imgs", "anns"):
        return False
    with source.expecting("TextOCR"):
        return "points" in next(iter(source.json["anns"].values()), ())


def read(source: Source) -> Iterator[Photo]:
    with source.expecting("TextOCR"):
        images, annotations = source.json["imgs"].values(), source.json["anns"].values()
        yield from coco.photos(source, images, annotations, _box, _places)


def _places(name: str) -> tuple[str, ...]:
    """The file says `train/`, and the download unpacks to `train_images/`."""
    unpacked = name.replace("/", "_images/", 1)
    return unpacked, f"train_val_images/{unpacked}", name


def _box(annotation: Any) -> Box:
    text = annotation["utf8_string"]
    return make_box(annotation["points"], "###" if text == "." else text)
