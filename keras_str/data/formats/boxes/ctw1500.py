"""CTW1500: an XML file for each training photo, and a text file for each test photo."""

import re
from collections.abc import Iterator

import numpy as np

from keras_str.data.formats.boxes.per_photo import read_photos
from keras_str.data.formats.boxes.shapes import make_box
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo
from keras_str.errors import DataError

TEST_LINE = re.compile(r"(?:-?\d+,){8,}####.")


def recognises(source: Source) -> bool:
    if source.suffix != ".xml":
        first = source.head.partition("\n")[0] if source.suffix == ".txt" else ""
        return bool(TEST_LINE.match(first)) or _first_release(first) is not None
    try:
        return source.xml.tag == "Annotations" and source.xml.find("image[@file]") is not None
    except DataError:  # it may be no label file at all
        return False


def read(source: Source) -> Iterator[Photo]:
    return read_photos(source, (".xml", ".txt"), recognises, _boxes)


def _boxes(file: Source) -> Iterator[Box]:
    if file.suffix == ".xml":
        for number, box in enumerate(file.xml.iterfind("image/box"), 1):
            with file.expecting("CTW1500", f"box {number}"):
                yield make_box(box.findtext("segs", "").split(","), box.findtext("label"))
        return
    for number, line in file.lines():
        with file.expecting("CTW1500", f"line {number}"):
            points, mark, text = line.partition(",####")
            if (polygon := points.split(",") if mark else _first_release(line)) is None:
                raise ValueError("no #### stands before the text")
            yield make_box(polygon, text, f"{file.path}:{number}")


def _first_release(line: str) -> np.ndarray | None:
    """Its lines have no text, but a rectangle, and 14 points that are measured from its corner."""
    if not re.fullmatch(r"(-?\d{1,9},){31}-?\d{1,9}\s*", line):
        return None
    numbers = np.array(line.split(","), float).reshape(16, 2)
    polygon = numbers[0] + numbers[2:]
    return polygon if np.allclose([polygon.min(0), polygon.max(0)], numbers[:2], atol=2) else None
