"""CVAT's XML for images, with each shape's text in an attribute."""

import re
from collections.abc import Iterator
from typing import Any

from keras_str.data.formats.boxes.shapes import OTHER_SHAPES, make_box, rectangle, sized_photo
from keras_str.data.formats.keys import text_among
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo, Sample
from keras_str.errors import DataError
from keras_str.text.files import clean_label


def recognises(source: Source) -> bool:
    return source.suffix == ".xml" or source.head.startswith(("<?xml", "<annotations"))


def read(source: Source) -> Iterator[Sample | Photo]:
    root = source.xml
    if root.tag != "annotations" or (root.find("image") is None and root.find("track") is not None):
        inside = ", ".join(dict.fromkeys(f"<{child.tag}>" for child in root))
        raise DataError(
            f"{source.path}: found <{root.tag}> with {inside:.80}; export as 'CVAT for images'"
        )
    # Where only whole images are tagged, they are crops.
    of_crops = {shape.tag for shape in root.iterfind("image/*")} == {"tag"}
    for entry in root.iterfind("image"):
        with source.expecting("CVAT", f"image {entry.get('id')}"):
            name = entry.attrib["name"]
            image = source.images.find(name, f"{entry.get('subset', '.')}/{name}", name)
            if not of_crops:
                boxes = [box for shape in entry if (box := _box(shape, name, source))]
                size = entry.get("width"), entry.get("height")
                yield from sized_photo(image, boxes, size, source)
            elif len(texts := list(filter(None, map(_text, entry)))) == 1:
                yield Sample(str(image), image, clean_label(texts[0]))
            else:
                source.skipped.add("images without one tag that has text", name)


def _text(shape: Any) -> str | None:
    return text_among({a.get("name", ""): a.text or "" for a in shape.iterfind("attribute")})


def _box(shape: Any, image: str, source: Source) -> Box | None:
    if shape.tag == "box":
        edges = (shape.attrib[key] for key in ("xtl", "ytl", "xbr", "ybr"))
        return rectangle(edges, _text(shape), shape.get("rotation"))
    if shape.tag == "polygon":
        return make_box(re.split("[,;]", shape.attrib["points"]), _text(shape))
    if shape.tag != "tag" or _text(shape):
        source.skipped.add(OTHER_SHAPES, f"<{shape.tag}> in {image}")
    return None
