"""What the readers of boxes share: polygons, rectangles and the sizes that a label file states."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo
from keras_str.data.skipped import UNTRANSCRIBED
from keras_str.images.decoding import upright_size
from keras_str.images.polygons import corners
from keras_str.text.files import clean_label

OTHER_SHAPES = "shapes that are neither boxes nor polygons"
MAX_COORDINATE = 1e7


def make_box(points: Any, label: str | None, name: str = "") -> Box:
    """`points` are pairs, or one flat list. The label ### marks illegible text."""
    pairs = np.array(points, np.float64).reshape(-1, 2)
    if len(pairs) < 2 or not (np.abs(pairs) < MAX_COORDINATE).all():
        raise ValueError(f"{points!r:.60} is no box or polygon")
    if not (text := clean_label(label or "")):
        return Box(pairs, None, name, skip_reason=UNTRANSCRIBED)
    return Box(pairs, None if text == "###" else text, name)


def rectangle(
    edges: Iterable[Any], label: str | None, degrees: Any = 0, about_corner: bool = False
) -> Box:
    """Two opposite corners, rotated clockwise about the centre or the top left."""
    box = make_box(list(edges), label)
    points = np.sort(box.points.reshape(2, 2), axis=0)
    if not (angle := math.radians(float(degrees or 0) % 360)):
        return replace(box, points=points)
    pivot = points[0] if about_corner else points.mean(axis=0)
    cos, sin = round(math.cos(angle), 12), round(math.sin(angle), 12)
    rotated = (corners(points) - pivot) @ np.array([(cos, sin), (-sin, cos)]) + pivot
    return replace(make_box(rotated, label), is_ordered=True)


def sized_photo(
    image: Path | bytes, boxes: Iterable[Box], stated: Iterable[Any], source: Source, name: str = ""
) -> Iterator[Photo]:
    """The photo, unless it no longer has the shape that it was labelled in. Resizing is undone."""
    name, size = name or str(image), np.array([float(side or 0) for side in stated])
    actual = np.array(upright_size(image)) if size.all() else size
    scale = actual / size if actual.all() else np.ones(2)
    if abs(scale[0] / scale[1] - 1) < 0.02:
        yield Photo(name, image, tuple(replace(b, points=b.points * scale) for b in boxes))
    else:
        sizes = "{:.0f}×{:.0f}, labelled as {:.0f}×{:.0f}".format(*actual, *size)
        source.skipped.add("photos that were turned or cut after labelling", f"{name} ({sizes})")
