"""LabelMe's JSON file beside each photo. A shape's label is its text."""

import base64
from collections.abc import Iterator
from typing import Any

from keras_str.data.formats.boxes.shapes import OTHER_SHAPES, make_box, rectangle, sized_photo
from keras_str.data.formats.keys import plain_key
from keras_str.data.formats.not_text import is_class_name
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo


def recognises(source: Source) -> bool:
    return source.has_json_keys("shapes")


def files_in(folder: Source) -> Iterator[Source]:
    """With --format, those in its subfolders too."""
    paths = sorted(folder.path.glob("**/[!.]*" if folder.format else "[!.]*"))
    files = (folder.at(path) for path in paths if path.suffix.lower() == ".json" and path.is_file())
    return filter(recognises, files)


def read(source: Source) -> Iterator[Photo]:
    for file in files_in(source) if source.path.is_dir() else [source]:
        content = file.json
        with file.expecting("LabelMe"):
            apart = any(map(_keeps_text_apart, content["shapes"]))
            boxes = [box for shape in content["shapes"] if (box := _box(shape, apart, file))]
            found = file.images.find(content["imagePath"], file.path.stem, content["imagePath"])
            stored = not found.is_file() and content.get("imageData")
            size = content.get("imageWidth"), content.get("imageHeight")
            image = base64.b64decode(stored) if stored else found
            yield from sized_photo(image, boxes, size, file, str(found))


def _keeps_text_apart(shape: Any) -> bool:
    is_class = "difficult" in shape or is_class_name(shape["label"])
    return bool(shape.get("text") or (is_class and shape.get("description")))


def _box(shape: Any, apart: bool, file: Source) -> Box | None:
    kind, label = plain_key(shape.get("shape_type") or "polygon"), shape["label"]
    # AnyLabeling and its fork write the same files, but keep the text apart from the class.
    if apart:
        label = shape.get("text") or shape.get("description")
    label = "###" if shape.get("difficult") is True else label
    if kind == "rectangle" and len(shape["points"]) == 2:
        return rectangle(shape["points"], label or None)
    if kind in ("polygon", "rectangle", "rotation", "orientedrectangle", "quadrilateral"):
        return make_box(shape["points"], label or None)
    file.skipped.add(OTHER_SHAPES, f"a {kind} in {file.path}")
    return None
