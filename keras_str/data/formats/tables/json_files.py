"""JSON and JSON Lines: MMOCR, docTR, and character boxes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from keras_str.data.formats.boxes.shapes import make_box, rectangle, require_text, understanding
from keras_str.data.formats.common import IMAGE_KEYS, LABEL_KEYS, FormatOptions, find_key
from keras_str.data.formats.image_finder import ImageFinder
from keras_str.data.formats.json_text import Object, load_json, parse_json
from keras_str.data.formats.tables.columns import Columns, Row
from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError, ImageError
from keras_str.images.decoding import open_image
from keras_str.text.files import clean_label, read_lines

CHARACTER_BOXES = "char_boxes.jsonl"


def read_json(path: Path, options: FormatOptions) -> Iterator[Sample | Photo]:
    """MMOCR's `data_list`, docTR's map from name to label, or a list of objects."""
    try:
        content = load_json(path, options)
    except DataError as error:
        if getattr(error.__cause__, "msg", "") != "Extra data":
            raise
        return read_json_lines(path, options)
    if isinstance(content, Object) and isinstance(content.get("data_list"), list):
        content = content["data_list"]
    elif isinstance(content, Object):
        one_entry = find_key(content, IMAGE_KEYS) is not None
        content = [content] if one_entry else [{"image": k, "label": v} for k, v in content.pairs]
    if not isinstance(content, list):
        raise DataError(f"{path}: expected a list of samples, or a map from image to label")
    return _samples(((f"entry {n}", entry) for n, entry in enumerate(content, 1)), path, options)


def read_json_lines(path: Path, options: FormatOptions) -> Iterator[Sample | Photo]:
    lines = read_lines(path, options.encoding)
    return _samples(((f"line {n}", parse_json(line, path, n)) for n, line in lines), path, options)


def with_character_boxes(entries: Iterable[Sample | Photo], path: Path) -> Iterator[Sample | Photo]:
    """Add the boxes in `path` to the samples whose image and label they describe."""
    listed = (s for s in read_json_lines(path, FormatOptions()) if isinstance(s, Sample))
    boxes = {(s.name, s.label.lower()): s.boxes for s in listed}
    return (
        replace(s, boxes=boxes.get((s.name, s.label.lower()))) if isinstance(s, Sample) else s
        for s in entries
    )


def _samples(
    entries: Iterable[tuple[str, Any]], path: Path, options: FormatOptions
) -> Iterator[Sample | Photo]:
    finder, placed = ImageFinder(path), []
    keys: list[str] = []
    columns = boxed = None
    for place, entry in entries:
        entry = entry if isinstance(entry, dict) else {}
        instances = entry.get("instances")
        if isinstance(instances, list) and any(
            isinstance(i, dict) and _is_placed(i) for i in instances
        ):
            with understanding(f"{path}, {place}", "MMOCR"):
                yield _photo(finder.find(entry["img_path"]), instances, path)
            continue
        if isinstance(instances, list) and len(instances) == 1 and isinstance(instances[0], dict):
            entry = {**entry, **instances[0]}
        name, label = (entry.get(find_key(entry, wanted)) for wanted in (IMAGE_KEYS, LABEL_KEYS))
        if not isinstance(name, str) or not isinstance(label, str):
            found = f"{place} (found {', '.join(entry) or 'no keys':.80})"
            options.skipped.add("entries without one image and one label", found)
            continue
        image, label = finder.find(name), clean_label(label)
        if keys != (keys := list(entry)):
            columns = Columns.named(keys)
        assert columns
        columns.refuse_unclear_boxes(keys, path, options)
        if columns.box:
            placed.append(
                Row(
                    place,
                    str(image),
                    image,
                    str(entry[keys[columns.label]] or ""),
                    [entry[keys[i]] for i in columns.box],
                )
            )
            boxed = columns
            continue
        try:
            boxes = _fractions(entry["boxes"], image, len(label)) if entry.get("boxes") else None
        except (ValueError, TypeError):
            raise DataError(
                f"{path}, {place}: 'boxes' needs one [x, y, w, h] per character of {label!r}"
            ) from None
        yield Sample(str(image), image, label, boxes)
    if boxed:
        yield from boxed.entries(placed, path, options)


def _is_placed(instance: dict[str, Any]) -> bool:
    return bool(instance.get("polygon") or instance.get("bbox"))


def _photo(image: Path, instances: list[Any], path: Path) -> Photo:
    texts = ["###" if i.get("ignore") else i.get("text") for i in instances]
    require_text(texts, path, ", ".join(instances[0]))
    boxes = (
        make_box(i["polygon"], text) if i.get("polygon") else rectangle(i["bbox"], text)
        for i, text in zip(instances, texts, strict=True)
    )
    return Photo(str(image), image, tuple(boxes))


def _fractions(boxes: Any, image: Path, count: int) -> np.ndarray | None:
    corner, size = np.split(np.array(boxes, np.float32).reshape(count, 4), 2, axis=1)
    try:
        extent = np.array(open_image(image).size * 2, np.float32)
    except ImageError:
        return None  # whoever uses the sample reports its image
    return (np.hstack([corner, corner + size]) / extent).clip(0, 1)
