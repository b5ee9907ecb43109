"""COCO files whose annotations carry their text, as CVAT, Roboflow and MMOCR write them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from keras_str.data.formats.boxes.shapes import make_box, rectangle, sized_photo
from keras_str.data.formats.keys import text_among
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo


def read(source: Source) -> Iterator[Photo]:
    with source.expecting("COCO"):
        yield from photos(source, source.json["images"], source.json["annotations"], _box)


def photos(
    source: Source,
    images: Iterable[Any],
    annotations: Iterable[Any],
    box_of: Callable[[Any], Box],
    places: Callable[[str], tuple[str, ...]] = lambda name: (name,),
) -> Iterator[Photo]:
    """Joins annotations to their images. `places` are where an image's `file_name` may lead."""
    boxes = defaultdict(list)
    for number, annotation in enumerate(annotations, 1):
        with source.expecting("COCO", f"annotation {number}"):
            boxes[annotation["image_id"]].append(box_of(annotation))
    for entry in images:
        image = source.images.find(*places(entry["file_name"]))
        size = entry.get("width"), entry.get("height")
        yield from sized_photo(image, boxes.pop(entry["id"], ()), size, source)
    for number, group in boxes.items():
        for _ in group:
            source.skipped.add("annotations of images that the file lacks", f"image_id {number}")


def bounding_box(annotation: Any, text: str | None, degrees: Any = 0) -> Box:
    x, y, width, height = map(float, annotation["bbox"])
    return rectangle((x, y, x + width, y + height), text, degrees)


def _box(annotation: Any) -> Box:
    attributes = annotation.get("attributes") or {}
    text = text_among(attributes) or text_among(annotation)
    is_crowd = annotation.get("iscrowd") in ("1", True) and not text
    is_ignored = annotation.get("ignore") in ("1", True)
    if is_crowd or is_ignored or annotation.get("legibility") == "illegible":
        text = "###"
    outlines = annotation.get("segmentation")
    if isinstance(outlines, list) and len(outlines) == 1 and len(outlines[0]) >= 6:
        return make_box(outlines[0], text)
    return bounding_box(annotation, text, attributes.get("rotation"))
