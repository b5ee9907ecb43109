"""JSON and JSON Lines: MMOCR, docTR, and character boxes."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from keras_str.data.formats.common import IMAGE_KEYS, LABEL_KEYS, ImageFinder, Options, find_key
from keras_str.data.sample import Sample
from keras_str.errors import DataError, ImageError
from keras_str.images.decoding import open_image
from keras_str.text.files import clean_label, read_lines, read_text

MAX_CHARACTERS = 1_000_000_000
CHARACTER_BOXES = "char_boxes.jsonl"


def read_json(path: Path, options: Options) -> Iterator[Sample]:
    """MMOCR's `data_list`, docTR's map from name to label, or a list of objects."""
    text = read_text(path, MAX_CHARACTERS, options.encoding)
    try:
        content = _parse(text, path)
    except DataError as error:
        if getattr(error.__cause__, "msg", "") != "Extra data":
            raise
        return read_json_lines(path, options)
    if isinstance(content, _Object) and isinstance(content.get("data_list"), list):
        content = content["data_list"]
    elif isinstance(content, _Object):
        one_entry = find_key(content, IMAGE_KEYS) is not None
        content = [content] if one_entry else [{"image": k, "label": v} for k, v in content.pairs]
    if not isinstance(content, list):
        raise DataError(f"{path}: expected a list of samples, or a map from image to label")
    return _samples(((f"entry {n}", entry) for n, entry in enumerate(content, 1)), path, options)


def read_json_lines(path: Path, options: Options) -> Iterator[Sample]:
    lines = read_lines(path, options.encoding)
    return _samples(((f"line {n}", _parse(line, path, n)) for n, line in lines), path, options)


def with_character_boxes(samples: Iterable[Sample], path: Path) -> Iterator[Sample]:
    """Add the boxes in `path` to the samples whose image and label they describe."""
    boxes = {(s.name, s.label.lower()): s.boxes for s in read_json_lines(path, Options())}
    return (replace(s, boxes=boxes.get((s.name, s.label.lower()))) for s in samples)


class _Object(dict[str, Any]):
    """Keeps repeated keys in `pairs`, where a plain dict would drop them in silence."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


def _parse(text: str, path: Path, first_line: int = 1) -> Any:
    try:
        # Numbers stay as they were written, so that the label 1.50 keeps its zero.
        return json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_Object)
    except json.JSONDecodeError as error:
        line = first_line + error.lineno - 1
        raise DataError(f"{path}, line {line}: not valid JSON: {error.msg}") from error
    except RecursionError:
        raise DataError(f"{path}: the JSON is nested too deeply") from None


def _samples(entries: Iterable[tuple[str, Any]], path: Path, options: Options) -> Iterator[Sample]:
    finder = ImageFinder(path)
    for place, entry in entries:
        entry = entry if isinstance(entry, dict) else {}
        instances = entry.get("instances")
        if isinstance(instances, list) and len(instances) == 1 and isinstance(instances[0], dict):
            entry = {**entry, **instances[0]}
        name, label = (entry.get(find_key(entry, keys)) for keys in (IMAGE_KEYS, LABEL_KEYS))
        if not isinstance(name, str) or not isinstance(label, str):
            options.skipped.add("entries without one image and one label", place)
            continue
        image, label = finder.find(name), clean_label(label)
        try:
            boxes = _fractions(entry["boxes"], image, len(label)) if entry.get("boxes") else None
        except (ValueError, TypeError):
            raise DataError(
                f"{path}, {place}: 'boxes' needs one [x, y, w, h] per character of {label!r}"
            ) from None
        yield Sample(str(image), image, label, boxes)


def _fractions(boxes: Any, image: Path, count: int) -> np.ndarray | None:
    corner, size = np.split(np.array(boxes, np.float32).reshape(count, 4), 2, axis=1)
    try:
        extent = np.array(open_image(image).size * 2, np.float32)
    except ImageError:
        return None  # whoever uses the sample reports its image
    return (np.hstack([corner, corner + size]) / extent).clip(0, 1)
