"""Label Studio's exports as JSON, JSON-MIN, CSV and TSV, of crops or of boxes in percent."""

import csv
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from keras_str.data.formats.boxes.shapes import OTHER_SHAPES, make_box, rectangle, sized_photo
from keras_str.data.formats.image_finder import IMAGE_SUFFIX
from keras_str.data.formats.keys import IMAGE_KEYS, TEXT_KEYS, VAGUE_IMAGE_KEYS, find_key
from keras_str.data.formats.source import HEAD_LINES, Source
from keras_str.data.formats.tables.csv_files import SEPARATORS, split_cells
from keras_str.data.sample import Box, Photo, Sample
from keras_str.errors import DataError
from keras_str.images.decoding import upright_size
from keras_str.text.files import clean_label

# A region's shape, if it has one, and its text.
Region = tuple[Any, str | None]
# A rectangle's, a polygon's, and those of shapes that are not read.
SHAPE_KEYS = ("x", "points", "rle", "vertices")
TEXT_AREAS = (
    "transcription",
    *(key for key in TEXT_KEYS if "label" not in key),
    "answer",
    "caption",
)


def recognises(source: Source) -> bool:
    if source.is_json:
        return any(map(_is_task, _tasks(source)[:HEAD_LINES]))
    return bool(_separator(source))


def read(source: Source) -> Iterator[Sample | Photo]:
    listed, tasks = _tasks(source), {}
    with source.expecting("Label Studio"):
        area = _text_area(listed, source)
        text_key = _text_key(listed)
    for number, task in enumerate(listed, 1):
        place = f"{source.path}, task {number}"
        with source.expecting("Label Studio", f"task {number}"):
            is_full = isinstance(task.get("data"), dict)
            if not (address := _address(task["data"] if is_full else task, place)):
                source.skipped.add("tasks without an image", f"task {number}")
                continue
            image = source.images.find(address)
            regions = _full(task, area) if is_full else _minimal(task, text_key, place)
            # JSON-MIN has a row for each of a task's annotations.
            tasks[task.get("id", number), image] = f"task {number}", image, regions
    for place, image, regions in tasks.values():
        shaped = [(shape, text) for shape, text in regions if shape]
        for _ in (shape for shape, _ in shaped if not _is_readable(shape)):
            source.skipped.add(OTHER_SHAPES, place)
        if shaped:
            with source.expecting("Label Studio", place):
                stated = [shaped[0][0].get(f"original_{side}") for side in ("width", "height")]
                size = np.array(stated if all(stated) else upright_size(image), float)
                boxes = [_box(shape, text, size) for shape, text in shaped if _is_readable(shape)]
                yield from sized_photo(image, boxes, size, source)
        elif len(regions) == 1 and regions[0][1] is not None:
            yield Sample(str(image), image, clean_label(regions[0][1]))
        else:
            source.skipped.add("tasks without one transcription or any box", place)


def _separator(source: Source) -> str | None:
    """That of its CSV or TSV, which has these columns among others."""
    header = "" if source.suffix == ".xml" else source.head.partition("\n")[0]
    names = {"annotation_id", "annotator", "lead_time"}
    return next((s for s in SEPARATORS if len(names & {*split_cells(header, s)}) > 1), None)


def _tasks(source: Source) -> list[Any]:
    """The rows of its CSV are the tasks of JSON-MIN, with JSON in the cells that hold lists."""
    if source.is_json or not (separator := _separator(source)):
        return source.json if isinstance(source.json, list) else [source.json]
    rows = csv.DictReader(
        io.StringIO(source.text()), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        filled = (row for row in rows if any(row.values()))
        return [{key: _cell(text) for key, text in row.items() if key} for row in filled]
    except csv.Error as error:
        raise DataError(f"{source.path}, line {rows.line_num}: not valid CSV ({error})") from None


def _cell(text: str | None) -> Any:
    """A single text is written as it is, so a list has shapes or several texts."""
    with suppress(ValueError, RecursionError):
        if text and re.match(r'\[\s*(\{|".*",\s*")', text):
            return json.loads(text)
    return text or None


def _is_task(task: Any) -> bool:
    """JSON has its `data`, and JSON-MIN an annotation's id, an upload or a shape in percent."""
    return isinstance(task, dict) and any(
        key == "annotation_id"
        or (key == "data" and isinstance(value, dict))
        or (isinstance(value, str) and value.startswith(("/data/upload", "/data/local-files")))
        or (isinstance(value, list) and any(_is_shape(v) and "original_width" in v for v in value))
        for key, value in task.items()
    )


def _address(data: dict[str, Any], place: str) -> str | None:
    plain = [key for key in IMAGE_KEYS if key not in VAGUE_IMAGE_KEYS]
    named = (k for k, v in data.items() if isinstance(v, str) and re.search(IMAGE_SUFFIX, v))
    key = (
        find_key(data, ("ocr", *plain)) or next(named, None) or find_key(data, ("imageid", "name"))
    )
    if key is None:
        raise DataError(f"{place}: names no image; found {', '.join(data)}")
    return data[key]


def _results(task: Any) -> list[Any]:
    """Of the last annotation that was not skipped."""
    done = [a for a in task.get("annotations") or () if not a.get("was_cancelled")]
    return done[-1]["result"] if done else []


def _text_area(tasks: list[Any], source: Source) -> str:
    """The name of the one that holds the text. Others hold remarks."""
    results = (result for task in tasks for result in _results(task))
    names = sorted({r.get("from_name", "") for r in results if "text" in (r.get("value") or {})})
    name = find_key(names, (*TEXT_AREAS, "label")) if len(names) > 1 else "".join(names)
    if name is None:
        found = ", ".join(names)
        raise DataError(f"{source.path}: has the TextAreas {found}; call one 'transcription'")
    return name


def _text_key(tasks: list[Any]) -> str | None:
    """In JSON-MIN. It is one key for all tasks, or those not yet transcribed would give a class."""
    keys = {key for task in tasks for key in task}
    shapes = {key for task in tasks for key, value in task.items() if _are_shapes(value)}
    return find_key(sorted(keys - shapes), (*TEXT_AREAS, "label", "labels"))


def _full(task: Any, area: str) -> list[Region]:
    """A region's results share its id."""
    shapes: dict[Any, Any] = {}
    texts: dict[Any, str | None] = {}
    for number, result in enumerate(_results(task)):
        key, value = result.get("id", number), result.get("value") or {}
        if _is_shape(value):
            shapes.setdefault(key, {**result, **value})
        if "text" in value and result.get("from_name", "") == area:
            texts[key] = _text(value["text"])
    return [(shapes.get(key), texts.get(key)) for key in {**shapes, **texts}]


def _minimal(task: Any, text_key: str | None, place: str) -> list[Region]:
    """Shapes and texts are in lists of their own, which pair up only if nothing is missing."""
    lists, texts = list(filter(_are_shapes, task.values())), task.get(text_key)
    texts = [] if texts is None else texts if isinstance(texts, list) else [texts]
    if not lists:
        return [(None, _text(text)) for text in texts]
    shapes = max(lists, key=len)
    distinct = {repr([s.get(key) for key in (*SHAPE_KEYS, "y")]) for each in lists for s in each}
    if texts and not len(texts) == len(shapes) >= len(distinct):
        raise DataError(
            f"{place}: has {max(len(shapes), len(distinct))} boxes and {len(texts)} texts, which "
            "cannot be paired; export as JSON, not JSON-MIN"
        )
    return list(zip(shapes, map(_text, texts or [""] * len(shapes)), strict=True))


def _are_shapes(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and _is_shape(value[0])


def _is_shape(value: Any) -> bool:
    return isinstance(value, dict) and not value.keys().isdisjoint(SHAPE_KEYS)


def _is_readable(shape: Any) -> bool:
    return "points" in shape or {"x", "width", "height"} <= shape.keys()


def _text(entered: Any) -> str | None:
    """None unless there is just one, since a second may be a correction or a further line."""
    entered = entered["text"] if isinstance(entered, dict) else entered
    texts = [entered] if isinstance(entered, str) else entered
    return (texts[0] or None) if len(texts) == 1 else None


def _box(shape: Any, text: str | None, size: np.ndarray) -> Box:
    if "points" in shape:
        return make_box(np.array(shape["points"], float) * size / 100, text)
    x, y, width, height = (float(shape[key]) for key in ("x", "y", "width", "height"))
    edges = np.array([(x, y), (x + width, y + height)]) * size / 100
    return rectangle(edges, text, shape.get("rotation"), about_corner=True)
