"""JSON and JSON Lines: MMOCR, docTR, and character boxes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

from keras_str.data.formats.boxes.shapes import make_box, rectangle
from keras_str.data.formats.keys import IMAGE_KEYS, TEXT_KEYS, find_key
from keras_str.data.formats.source import Source
from keras_str.data.formats.tables.columns import Row, read_rows
from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError

CHARACTER_BOXES = "char_boxes.jsonl"


def read_json(source: Source) -> Iterator[Sample | Photo]:
    """MMOCR's `data_list`, docTR's map from name to label, or a list of objects."""
    content = source.json
    if isinstance(content, dict) and isinstance(content.get("data_list"), list):
        content = content["data_list"]
    elif isinstance(content, dict) and find_key(content, IMAGE_KEYS):
        content = [content]
    elif isinstance(content, dict):  # as pairs, since a dict would drop an image that is repeated
        pairs = source.parse_json(source.text(), object_pairs_hook=list)
        content = [{"image": name, "label": label} for name, label in pairs]
    if not isinstance(content, list):
        raise DataError(f"{source.path}: expected a list of samples, or a map from image to label")
    return _entries(lambda: ((f"entry {n}", e) for n, e in enumerate(content, 1)), source)


def read_json_lines(source: Source) -> Iterator[Sample | Photo]:
    return _entries(
        lambda: ((f"line {n}", source.parse_json(s, n)) for n, s in source.lines()), source
    )


def with_character_boxes(
    entries: Iterable[Sample | Photo], source: Source
) -> Iterator[Sample | Photo]:
    """Add the boxes in `source` to the samples whose image and label they describe."""
    listed = (s for s in read_json_lines(source) if isinstance(s, Sample))
    boxes = {(s.name, s.label.lower()): s.boxes for s in listed}
    return (
        replace(s, boxes=boxes.get((s.name, s.label.lower()))) if isinstance(s, Sample) else s
        for s in entries
    )


def _entries(
    objects: Callable[[], Iterable[tuple[str, Any]]], source: Source
) -> Iterator[Sample | Photo]:
    # Where `label` stands beside a text, it is a class in the entries that lack their text too.
    layouts = {tuple(cells) for _, cells in objects() if isinstance(cells, dict)}
    texts = {find_key(keys, TEXT_KEYS) for keys in layouts if "label" in keys} - {"label", None}
    missing = dict.fromkeys(map(str, texts))
    rows = (
        (place, missing | cells if isinstance(cells, dict) else {}) for place, cells in objects()
    )
    for are_photos, group in groupby(rows, _is_photo):
        if are_photos:
            yield from (_photo(row, source) for row in group)
        else:
            yield from read_rows(map(_flattened, group), source)


def _instances(row: Row) -> list[dict[str, Any]]:
    """MMOCR's: the words of a photo, or the one word of a crop."""
    instances = row[1].get("instances")
    return [i for i in instances if isinstance(i, dict)] if isinstance(instances, list) else []


def _is_photo(row: Row) -> bool:
    has_no_words = row[1].get("instances") == [] and "img_path" in row[1]
    return has_no_words or any(i.get("polygon") or i.get("bbox") for i in _instances(row))


def _flattened(row: Row) -> Row:
    return (row[0], {**row[1], **instances[0]}) if len(instances := _instances(row)) == 1 else row


def _photo(row: Row, source: Source) -> Photo:
    with source.expecting("MMOCR", row[0]):
        image, boxes = source.images.find(row[1]["img_path"]), []
        for instance in _instances(row):
            text = "###" if instance.get("ignore") else instance.get("text")
            polygon = instance.get("polygon")
            boxes.append(make_box(polygon, text) if polygon else rectangle(instance["bbox"], text))
    return Photo(str(image), image, tuple(boxes))
