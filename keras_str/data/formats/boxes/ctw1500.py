"""CTW1500: an XML file for each training photo, and a text file for each test photo."""

import re
from collections.abc import Iterator

from keras_str.data.formats.boxes.per_photo import read_photos
from keras_str.data.formats.boxes.shapes import make_box
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo
from keras_str.errors import DataError

TEST_LINE = re.compile(r"((?:-?\d+,){28})####(.*)")


def recognises(source: Source) -> bool:
    if source.suffix != ".xml":
        return source.suffix == ".txt" and bool(TEST_LINE.match(source.head))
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
            if not mark:
                raise ValueError("no #### stands before the text")
            yield make_box(points.split(","), text, f"{file.path}:{number}")
