"""docTR's `labels.json` for detection, which has polygons and no text."""

from collections.abc import Iterator
from itertools import chain

from keras_str.data.formats.boxes.shapes import make_box
from keras_str.data.formats.source import Source
from keras_str.data.sample import Photo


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
            yield Photo(str(image), image, tuple(make_box(points, None) for points in polygons))
