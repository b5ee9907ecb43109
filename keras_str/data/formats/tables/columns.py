"""Rows with named columns, whether of a text file, a workbook, a parquet file or JSON."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from keras_str.data.formats.boxes.shapes import make_box, rectangle, sized_photo
from keras_str.data.formats.image_finder import IMAGE_SUFFIX
from keras_str.data.formats.keys import (
    CLASS_KEYS,
    IMAGE_KEYS,
    TEXT_KEYS,
    VAGUE_IMAGE_KEYS,
    find_key,
    plain_key,
)
from keras_str.data.formats.not_text import classes_among, without_class
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo, Sample
from keras_str.errors import DataError, ImageError
from keras_str.images.decoding import open_image, upright_size
from keras_str.text.files import clean_label

CORNERS = (
    "x1 y1 x2 y2 x3 y3 x4 y4",
    "x0 y0 x1 y1 x2 y2 x3 y3",
    "xmin ymin xmax ymax",
    "x0 y0 x1 y1",
    "x1 y1 x2 y2",
    "xtl ytl xbr ybr",
    "left top right bottom",
)
CORNER_AND_SIZE = (
    "x y w h",
    "x y width height",
    "left top width height",
    "bboxx bboxy bboxwidth bboxheight",
)
PHOTO_SIZES = ("imagewidth imageheight", "width height")
BOX_SIGNS = ("xmin", "x1", "bbox", "box", "boundingbox", "points", "polygon", "xcenter", "xc", "cx")
# Where the row is in its file, and its cells by the names of their columns.
Row = tuple[str, Mapping[str, Any]]


class Columns(NamedTuple):
    """The names of the columns that are read. A table of boxes may lack the `label`."""

    image: str
    label: str
    box: list[str]
    photo_size: list[str]
    kind: str | None  # a class, beside the text

    @property
    def has_size(self) -> bool:
        return " ".join(map(plain_key, self.box)) in CORNER_AND_SIZE


class _Photo(NamedTuple):
    name: str
    stated_size: list[float]
    boxes: list[Box]


def find_columns(names: Sequence[str], source: Source) -> Columns | None:
    if not (image := find_key(names, IMAGE_KEYS)):
        return None
    box = [] if source.format == "table" else _first_group(names, (*CORNERS, *CORNER_AND_SIZE))
    label = find_key(names, (*TEXT_KEYS, *CLASS_KEYS) if box else TEXT_KEYS)
    if not (label or box) or (source.format == "boxes" and not box):
        return None
    if not box and not source.format and (column := find_key(names, BOX_SIGNS)):
        raise DataError(
            f"{source.path}: {column!r} seems to place the text in a larger photo, but could be "
            f"meant in several ways; found {', '.join(names)}; give it as xmin, ymin, xmax, ymax, "
            "or if the images are crops already, name the --format"
        )
    others = set(names) - {label, *box}
    size = _first_group(others, PHOTO_SIZES) if box else []
    return Columns(image, label or "", box, size, find_key(others, CLASS_KEYS))


def header_columns(names: Sequence[str], source: Source) -> Columns | None:
    """Raises at a header with only a class, which would otherwise pass for a list's title."""
    columns = find_columns(names, source)
    if not columns and find_key(names, IMAGE_KEYS) and not find_key(names, TEXT_KEYS):
        kind = find_key(names, (*CLASS_KEYS, "split"))
        if kind and not source.format:
            raise DataError(f"{source.path}: has a column {kind!r}, but none called 'text'")
    return columns


def read_rows(rows: Iterable[Row], source: Source) -> Iterator[Sample | Photo]:
    """A crop for each row. Rows with a box are gathered into photos, which come last."""
    photos: dict[Path | bytes, _Photo] = {}
    names, columns, box_columns = None, None, None
    for place, cells in rows:
        if names != (names := list(cells)):
            columns = find_columns(names, source)
        given, label = _image_and_label(cells, columns) if columns else (None, None)
        if not (columns and given and isinstance(given, str | bytes) and isinstance(label, str)):
            found = f"{place} (found {', '.join(names) or 'no keys':.80})"
            source.skipped.add("entries without one image and one text", found)
            continue
        image = given if isinstance(given, bytes) else source.images.find(given)
        name = f"{source.path}, {place}" if isinstance(image, bytes) else str(image)
        label = clean_label(label)
        if not columns.box:
            yield Sample(name, image, label, _character_boxes(cells, image, label, place, source))
            continue
        with source.expecting("a table of boxes", place):
            size, box_columns = _numbers(cells, columns.photo_size) or [0, 0], columns
            boxes = photos.setdefault(image, _Photo(name, size, [])).boxes
            if (numbers := _numbers(cells, columns.box)) or label:  # or the photo has no words
                boxes.append(_box(numbers, label, columns.has_size))
    if box_columns:
        yield from _finished(photos, box_columns, source)


def _image_and_label(cells: Mapping[str, Any], columns: Columns) -> tuple[Any, Any]:
    image, label = cells[columns.image], cells[columns.label] if columns.label else None
    if plain_key(columns.image) in VAGUE_IMAGE_KEYS and not _is_image_name(image):
        others = (cell for name, cell in cells.items() if name != columns.label)
        image = next(filter(_is_image_name, others), image)
    if columns.box:
        return image, label or ""
    # An empty label stands for a blank image, but beside a class the text is yet to be typed.
    return image, None if label == "" and columns.kind and cells.get(columns.kind) else label


def _is_image_name(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.search(rf"{IMAGE_SUFFIX}\s*(\?|$)", cell))


def _finished(
    photos: dict[Path | bytes, _Photo], columns: Columns, source: Source
) -> Iterator[Sample | Photo]:
    """Only all rows together show what the numbers and the labels mean."""
    labels = [[box.text for box in photo.boxes if box.text] for photo in photos.values()]
    key = plain_key(columns.label)
    classes = classes_among(labels, "label" not in key) if key in CLASS_KEYS else set()
    # No word is a pixel large, so such numbers are fractions of the photo.
    are_fractions = max((b.points.max() for p in photos.values() for b in p.boxes), default=2) < 2
    if are_fractions and columns.has_size:
        raise DataError(
            f"{source.path}: its x and y could be centres or corners; give xmin to ymax"
        )
    for image, (name, size, boxes) in photos.items():
        boxes = [without_class(box) if box.text in classes else box for box in boxes]
        if are_fractions:
            scale = upright_size(image)
            yield Photo(name, image, tuple(replace(b, points=b.points * scale) for b in boxes))
        elif len(boxes) == 1 and _was_cut_out(boxes[0], image):
            yield Sample(name, image, boxes[0].text or "")
        else:
            yield from sized_photo(image, boxes, size, source, name)


def _first_group(names: Iterable[str], groups: Iterable[str]) -> list[str]:
    """The names that spell the first of the `groups` of keys that is complete."""
    plain = {plain_key(name): name for name in names}
    keys = next((keys for keys in map(str.split, groups) if plain.keys() >= set(keys)), [])
    return [plain[key] for key in keys]


def _numbers(cells: Mapping[str, Any], names: list[str]) -> list[float]:
    """Nothing, if all those cells are empty."""
    texts = ["" if cells[name] is None else str(cells[name]).strip() for name in names]
    return [float(text.replace(",", ".")) for text in texts] if any(texts) else []


def _box(numbers: list[float], label: str, has_size: bool) -> Box:
    points = np.reshape(numbers, (-1, 2))
    points = points.cumsum(axis=0) if has_size else points
    return rectangle(points, label) if len(points) == 2 else make_box(points, label)


def _was_cut_out(box: Box, image: Path | bytes) -> bool:
    """Whether the box only says where in some photo this crop came from."""
    is_moved = bool(box.text and box.points.min(axis=0).any())
    return is_moved and np.allclose(np.ptp(box.points, axis=0), upright_size(image), atol=1)


def _character_boxes(
    cells: Mapping[str, Any], image: Path | bytes, label: str, place: str, source: Source
) -> np.ndarray | None:
    """JSON's `boxes`, as fractions of the image."""
    if not (isinstance(boxes := cells.get("boxes"), list) and boxes):
        return None
    try:
        corners = np.array(boxes, np.float32).reshape(len(label), 2, 2).cumsum(axis=1)
        return (corners / open_image(image).size).reshape(-1, 4).clip(0, 1).astype(np.float32)
    except ImageError:
        return None  # whoever uses the sample reports its image
    except (ValueError, TypeError):
        raise DataError(
            f"{source.path}, {place}: 'boxes' needs one [x, y, w, h] per character of {label!r}"
        ) from None
