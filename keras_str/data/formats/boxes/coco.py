"""COCO files whose annotations carry their text, as CVAT, Roboflow and MMOCR write them."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from keras_str.data.formats.boxes.shapes import (
    label_of,
    make_box,
    rectangle,
    require_text,
    sized_photo,
    understanding,
)
from keras_str.data.formats.common import FormatOptions, text_among
from keras_str.data.formats.image_finder import ImageFinder
from keras_str.data.formats.json_text import has_keys, load_json
from keras_str.data.sample import Box, Photo


def recognises(path: Path, options: FormatOptions) -> bool:
    listed = (
        (r'images"\s*:\s*\[', r'file_name"\s*:'),
        (r'annotations"\s*:\s*\[', r'image_id"\s*:'),
    )
    return any(has_keys(path, options, *keys) for keys in listed)


def read(path: Path, options: FormatOptions) -> Iterator[Photo]:
    content, finder = load_json(path, options), ImageFinder(path)
    with understanding(path, "COCO"):
        boxes, annotations = defaultdict(list), content["annotations"]
        for number, annotation in enumerate(annotations, 1):
            with understanding(f"{path}, annotation {number}", "COCO"):
                boxes[annotation["image_id"]].append(_box(annotation))
        first = (
            {**annotations[0], **(annotations[0].get("attributes") or {})} if annotations else {}
        )
        require_text(
            (label_of(b) for group in boxes.values() for b in group), path, ", ".join(first)
        )
        for entry in content["images"]:
            image, size = finder.find(entry["file_name"]), (entry.get("width"), entry.get("height"))
            yield from sized_photo(image, str(image), boxes.pop(entry["id"], ()), size, options)
    for number, group in boxes.items():
        for _ in group:
            options.skipped.add("annotations of images that the file lacks", f"image_id {number}")


def _box(annotation: Any) -> Box:
    attributes = annotation.get("attributes") or {}
    text = text_among(attributes) or text_among(annotation)
    is_crowd = annotation.get("iscrowd") in ("1", True) and not text
    if (
        is_crowd
        or annotation.get("ignore") in ("1", True)
        or annotation.get("legibility") == "illegible"
    ):
        text = "###"
    outlines = annotation.get("segmentation")
    if isinstance(outlines, list) and len(outlines) == 1 and len(outlines[0]) >= 6:
        return make_box(outlines[0], text)
    x, y, width, height = map(float, annotation["bbox"])
    return rectangle((x, y, x + width, y + height), text, attributes.get("rotation"))
