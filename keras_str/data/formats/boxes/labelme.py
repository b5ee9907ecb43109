"""LabelMe's JSON file beside each photo. A shape's label is its text."""

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from keras_str.data.formats.boxes.shapes import (
    CLASS_NAME,
    OTHER_SHAPES,
    label_of,
    make_box,
    rectangle,
    require_text,
    sized_photo,
    understanding,
)
from keras_str.data.formats.common import FormatOptions, plain_key
from keras_str.data.formats.image_finder import ImageFinder
from keras_str.data.formats.json_text import has_keys, load_json
from keras_str.data.sample import Box, Photo


def recognises(path: Path, options: FormatOptions) -> bool:
    return has_keys(path, options, r'shapes"\s*:\s*\[|imageData"\s*:')


def files_in(folder: Path, options: FormatOptions) -> list[Path]:
    files = sorted(f for f in folder.iterdir() if f.suffix.lower() == ".json" and f.name[0] != ".")
    return [file for file in files if file.is_file() and recognises(file, options)]


def read(path: Path, options: FormatOptions) -> Iterator[Photo]:
    texts: list[str | None] = []
    folders = [path, *sorted(filter(Path.is_dir, path.rglob("*")) if options.format_given else ())]
    for file in (f for at in folders for f in files_in(at, options)) if path.is_dir() else [path]:
        content, finder = load_json(file, options), ImageFinder(file)
        with understanding(file, "LabelMe"):
            apart = any(map(_keeps_text_apart, content["shapes"]))
            boxes = [
                box for shape in content["shapes"] if (box := _box(shape, apart, file, options))
            ]
            found = finder.find(content["imagePath"], file.stem, content["imagePath"])
            texts += map(label_of, boxes)
            stored = not found.is_file() and content.get("imageData")
            size = content.get("imageWidth"), content.get("imageHeight")
            source = base64.b64decode(stored) if stored else found
            yield from sized_photo(source, str(found), boxes, size, options)
    require_text(texts, path, "empty labels")


def _keeps_text_apart(shape: Any) -> bool:
    is_class = "difficult" in shape or CLASS_NAME.fullmatch(plain_key(shape["label"]))
    return bool(shape.get("text") or (is_class and shape.get("description")))


def _box(shape: Any, apart: bool, file: Path, options: FormatOptions) -> Box | None:
    kind, label = plain_key(shape.get("shape_type") or "polygon"), shape["label"]
    # AnyLabeling and its fork write the same files, but keep the text apart from the class.
    if apart:
        label = shape.get("text") or shape.get("description")
    label = "###" if shape.get("difficult") is True else label
    if kind == "rectangle" and len(shape["points"]) == 2:
        return rectangle(shape["points"], label or None)
    if kind in ("polygon", "rectangle", "rotation", "orientedrectangle", "quadrilateral"):
        return make_box(shape["points"], label or None)
    options.skipped.add(OTHER_SHAPES, f"a {kind} in {file}")
    return None
