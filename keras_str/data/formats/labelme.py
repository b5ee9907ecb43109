"""LabelMe's JSON file beside each photo. A shape's label is its text."""

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from keras_str.data.formats.boxes import (
    CLASS_NAMES,
    OTHER_SHAPES,
    make_box,
    rectangle,
    require_text,
    sized_photo,
    understanding,
)
from keras_str.data.formats.common import Options
from keras_str.data.formats.finding import ImageFinder
from keras_str.data.formats.json_text import has_keys, load_json
from keras_str.data.sample import Box, Photo


def recognises(path: Path, options: Options) -> bool:
    return has_keys(path, options, r'shapes"\s*:\s*\[|imageData"\s*:')


def files_in(folder: Path, options: Options) -> list[Path]:
    files = sorted(f for f in folder.iterdir() if f.suffix.lower() == ".json" and f.name[0] != ".")
    return [file for file in files if file.is_file() and recognises(file, options)]


def read(path: Path, options: Options) -> Iterator[Photo]:
    texts: list[str | None] = []
    for file in files_in(path, options) if path.is_dir() else [path]:
        content, finder = load_json(file, options), ImageFinder(file)
        with understanding(file, "LabelMe"):
            boxes = [box for shape in content["shapes"] if (box := _box(shape, file, options))]
            found = finder.find(content["imagePath"], file.stem, content["imagePath"])
            texts += (box.text for box in boxes)
            stored = not found.is_file() and content.get("imageData")
            size = content.get("imageWidth"), content.get("imageHeight")
            source = base64.b64decode(stored) if stored else found
            yield from sized_photo(source, str(found), boxes, size, options)
    require_text(texts, path, "empty labels")


def _box(shape: Any, file: Path, options: Options) -> Box | None:
    kind, label = shape.get("shape_type") or "polygon", shape["label"]
    # X-AnyLabeling, which writes the same files, keeps the text apart from the class.
    if label.lower() in CLASS_NAMES and shape.get("description"):
        label = shape["description"]
    if kind == "rectangle" and len(shape["points"]) == 2:
        return rectangle(shape["points"], label or None)
    if kind in ("polygon", "rectangle", "rotation", "oriented_rectangle", "quadrilateral"):
        return make_box(shape["points"], label or None)
    options.skipped.add(OTHER_SHAPES, f"a {kind} in {file}")
    return None
