"""COCO-Text's one JSON file, whose photos are in COCO's `train2014`."""

import html
import logging
from collections.abc import Iterator
from typing import Any

from keras_str.data.formats.boxes import coco
from keras_str.data.formats.boxes.shapes import make_box
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo

log = logging.getLogger(__name__)


def recognises(source: Source) -> bool:
    return source.has_json_keys("imgs", "anns")


def read(source: Source) -> Iterator[Photo]:
    with source.expecting("COCO-Text"):
        images, annotations = source.json["imgs"].values(), source.json["anns"].values()
        if len(splits := sorted({image.get("set", "") for image in images})) > 1:
            log.warning("%s: has the splits %s, and all are read", source.path, ", ".join(splits))
        yield from coco.photos(source, images, annotations, _box, _places)


def _places(name: str) -> tuple[str, ...]:
    return f"train2014/{name}", f"val2014/{name}", name


def _box(annotation: Any) -> Box:
    """Text in other languages than English is left untranscribed, so it counts as illegible."""
    text = html.unescape(annotation.get("utf8_string", "")).strip()
    text = text if text and annotation.get("legibility") != "illegible" else "###"
    polygon = annotation.get("mask") or annotation.get("polygon")
    return make_box(polygon, text) if polygon else coco.bounding_box(annotation, text)
