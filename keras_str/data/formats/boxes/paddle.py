"""PaddleOCR's detection files and PPOCRLabel's Label.txt: a photo and its boxes on each line."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from keras_str.data.formats.boxes.shapes import make_box
from keras_str.data.formats.source import NOT_A_SAMPLE, Source
from keras_str.data.formats.tables.csv_files import COMMENT
from keras_str.data.sample import Box, Photo
from keras_str.images.polygons import signed_area

LINE = re.compile(r"([^\t]+(?=\t)|.+?)\s(\[\s*(?:\{.*|\]))")
# What PPOCRLabel puts in a box that nobody has typed the text of, or that it could not read.
PLACEHOLDERS = ("TEMPORARY", "待识别", "NULL", "无法识别")


def recognises(source: Source) -> bool:
    lines = (LINE.fullmatch(line.strip()) for line in source.head.split("\n"))
    return not source.is_json and any(line and '"points"' in line[2] for line in lines)


def read(source: Source) -> Iterator[Photo]:
    for number, line in source.lines():
        if match := LINE.fullmatch(line.strip()):
            # The first folder is the one that was opened, which may have been renamed since.
            image = source.images.find(match[1], re.split(r"[/\\]", match[1], maxsplit=1)[-1])
            with source.expecting("PaddleOCR", f"line {number}"):
                boxes = tuple(map(_box, source.parse_json(match[2], number)))
            yield Photo(str(image), image, boxes)
        elif not COMMENT.match(line):
            source.skipped.add(NOT_A_SAMPLE, f"line {number}: {line!r:.60}")


def _box(entry: Any) -> Box:
    text = entry["transcription"]
    text = "###" if entry.get("difficult") is True or text == "*" else text
    box = make_box(entry["points"], None if text in PLACEHOLDERS else text)
    # PaddleOCR straightens its crops too.
    return replace(box, is_ordered=signed_area(box.points) > 0)
