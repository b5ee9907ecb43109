"""CVAT's XML for images, with each shape's text in an attribute."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from keras_str.data.formats.boxes.shapes import (
    OTHER_SHAPES,
    make_box,
    rectangle,
    require_text,
    sized_photo,
    understanding,
)
from keras_str.data.formats.common import MAX_CHARACTERS, FormatOptions, text_among
from keras_str.data.formats.image_finder import ImageFinder
from keras_str.data.sample import Box, Photo, Sample
from keras_str.errors import DataError
from keras_str.text.files import clean_label, read_head, read_text

DECLARED = re.compile(
    rb"""<\?xml[^>]*encoding=["'](windows-125\d|iso-8859-\d\d?|gbk|gb2312)["']""", re.I
)


def recognises(path: Path, options: FormatOptions) -> bool:
    head = read_head(path, _encoding(path, options)).lstrip()
    return path.suffix.lower() == ".xml" or head.startswith(("<?xml", "<annotations"))


def read(path: Path, options: FormatOptions) -> Iterator[Sample | Photo]:
    root, finder = _parse(path, options), ImageFinder(path)
    if root.tag != "annotations" or (root.find("image") is None and root.find("track") is not None):
        inside = ", ".join(dict.fromkeys(f"<{child.tag}>" for child in root))
        raise DataError(
            f"{path}: found <{root.tag}> with {inside:.80}; export as 'CVAT for images'"
        )
    names = dict.fromkeys(a.get("name", "") for a in root.iterfind("image/*/attribute"))
    found = f"the attributes {', '.join(names)}" if names else "no attributes"
    require_text(map(_text, root.iterfind("image/*")), path, found)
    # Where only whole images are tagged, they are crops.
    of_crops = {shape.tag for shape in root.iterfind("image/*")} == {"tag"}
    for entry in root.iterfind("image"):
        with understanding(f"{path}, image {entry.get('id')}", "CVAT"):
            name = entry.attrib["name"]
            image = finder.find(name, f"{entry.get('subset', '.')}/{name}", name)
            if not of_crops:
                boxes = [box for shape in entry if (box := _box(shape, name, options))]
                size = entry.get("width"), entry.get("height")
                yield from sized_photo(image, str(image), boxes, size, options)
            elif len(texts := list(filter(None, map(_text, entry)))) == 1:
                yield Sample(str(image), image, clean_label(texts[0]))
            else:
                options.skipped.add("images without one tag that has text", name)


def _encoding(path: Path, options: FormatOptions) -> str | None:
    with path.open("rb") as file:
        declared = DECLARED.match(file.read(200))
    return options.encoding or (declared[1].decode() if declared else None)


def _parse(path: Path, options: FormatOptions) -> Any:
    from defusedxml import DefusedXmlException, ElementTree

    text = read_text(path, MAX_CHARACTERS, _encoding(path, options))
    try:
        return ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException as error:
        raise DataError(f"{path}: refused, since it has a document type or entities") from error
    except ElementTree.ParseError as error:
        raise DataError(f"{path}: not valid XML: {error}") from error


def _text(shape: Any) -> str | None:
    return text_among({a.get("name", ""): a.text or "" for a in shape.iterfind("attribute")})


def _box(shape: Any, image: str, options: FormatOptions) -> Box | None:
    if shape.tag == "box":
        edges = (shape.attrib[key] for key in ("xtl", "ytl", "xbr", "ybr"))
        return rectangle(edges, _text(shape), shape.get("rotation"))
    if shape.tag == "polygon":
        return make_box(re.split("[,;]", shape.attrib["points"]), _text(shape))
    if shape.tag != "tag" or _text(shape):
        options.skipped.add(OTHER_SHAPES, f"<{shape.tag}> in {image}")
    return None
