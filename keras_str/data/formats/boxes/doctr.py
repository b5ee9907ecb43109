"""docTR's `labels.json` for detection, which has polygons and no text."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from keras_str.data.formats.boxes.shapes import make_box
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo


def recognises(source: Source) -> bool:
    first = next(iter(source.json.values()), None) if source.has_json_keys() else None
    return isinstance(first, dict) and "polygons" in first


def read(source: Source) -> Iterator[Photo]:
    with source.expecting("docTR"):
        entries = source.json.items()
    for name, entry in entries:
        with source.expecting("docTR", name):
            image, listed = source.images.find(name), entry["polygons"]
            polygons = chain(*listed.values()) if isinstance(listed, dict) else listed  # by class
            yield Photo(str(image), image, tuple(map(_box, polygons)))


def _box(points: Any) -> Box:
    """docTR allows four corners in any order, so they are put clockwise."""
    box = make_box(points, None)
    if len(box.points) != 4:
        return box
    x, y = (box.points - box.points.mean(axis=0)).T
    return replace(box, points=box.points[np.argsort(np.arctan2(y, x))])
