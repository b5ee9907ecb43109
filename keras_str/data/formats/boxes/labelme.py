"""LabelMe's JSON file for each photo. A shape's label is its text, unless it is a class."""

import base64
from collections.abc import Iterator
from typing import Any

from keras_str.data.formats.boxes.per_photo import label_files
from keras_str.data.formats.boxes.shapes import OTHER_SHAPES, make_box, rectangle, sized_photo
from keras_str.data.formats.keys import plain_key
from keras_str.data.formats.not_text import classes_among, without_class
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo


def recognises(source: Source) -> bool:
    return source.suffix == ".json" and source.has_json_keys("shapes")


def read(source: Source) -> Iterator[Photo]:
    classes = _classes(source)
    for file in _files(source):
        content = file.json
        with file.expecting("LabelMe"):
            boxes = [box for shape in content["shapes"] if (box := _box(shape, classes, file))]
            found = file.images.find(content["imagePath"], file.path.stem, content["imagePath"])
            stored = not found.is_file() and content.get("imageData")
            size = content.get("imageWidth"), content.get("imageHeight")
            image = base64.b64decode(stored) if stored else found
            yield from sized_photo(image, boxes, size, file, str(found))


def _files(source: Source) -> Iterator[Source]:
    for paths in label_files(source, (".json",)):
        finder = source.at(paths[0]).images
        for file in map(source.at, paths):
            file.images = finder  # so that the folder is listed only once
            if file.path == source.path or recognises(file):
                yield file


def _classes(source: Source) -> set[str]:
    """AnyLabeling keeps the text in `text`, and X-AnyLabeling in `description`.

    Once one shape does, every label in the set is a class, in photos not yet transcribed too.
    """
    photos, notes, is_apart, has_field = [], set[str](), False, False
    for file in _files(source):
        with file.expecting("LabelMe"):
            shapes = file.json["shapes"]
            photos.append([shape["label"].strip() for shape in shapes if shape["label"]])
            for shape in shapes:
                field = "description" if "difficult" in shape else "text"
                has_field |= field in shape
                is_apart |= bool(shape.get("text") or shape.get(field))
                notes.add(shape.get("description") or "")
    if is_apart:
        return {label for labels in photos for label in labels}
    return classes_among(photos, has_field or len(notes - {""}) > 1)


def _box(shape: Any, classes: set[str], file: Source) -> Box | None:
    kind, label = plain_key(shape.get("shape_type") or "polygon"), (shape["label"] or "").strip()
    is_class = not label or (label in classes and label != "###")
    text = (shape.get("text") or shape.get("description")) if is_class else label
    text = "###" if shape.get("difficult") is True else text
    if kind == "rectangle" and len(shape["points"]) == 2:
        box = rectangle(shape["points"], text or label)
    elif kind in ("polygon", "rectangle", "rotation", "orientedrectangle", "quadrilateral"):
        box = make_box(shape["points"], text or label)
    else:
        file.skipped.add(OTHER_SHAPES, f"a {kind} in {file.path}")
        return None
    return without_class(box) if label and not text else box
