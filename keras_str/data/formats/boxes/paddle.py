"""PaddleOCR's detection files and PPOCRLabel's Label.txt: a photo and its boxes on each line."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from keras_str.data.formats.boxes.shapes import make_box, understanding
from keras_str.data.formats.common import NOT_A_SAMPLE, FormatOptions, is_comment
from keras_str.data.formats.image_finder import ImageFinder
from keras_str.data.formats.json_text import parse_json
from keras_str.data.sample import Box, Photo
from keras_str.images.polygons import signed_area
from keras_str.text.files import read_lines

LINE = re.compile(r"\s*(\S.*?)\s+(\[\s*(?:\{.*|\]\s*))")
# What PPOCRLabel puts in a box that nobody has typed the text of.
PLACEHOLDERS = ("", "TEMPORARY", "待识别")


def recognises(path: Path, options: FormatOptions) -> bool:
    lines = (LINE.fullmatch(line) for _, line in islice(read_lines(path, options.encoding), 200))
    return any(line and '"points"' in line[2] for line in lines)


def read(path: Path, options: FormatOptions) -> Iterator[Photo]:
    finder = ImageFinder(path)
    for number, line in read_lines(path, options.encoding):
        if match := LINE.fullmatch(line):
            # The first folder is the one that was opened, which may have been renamed since.
            image = finder.find(match[1], re.split(r"[/\\]", match[1], maxsplit=1)[-1])
            with understanding(f"{path}, line {number}", "PaddleOCR"):
                boxes = tuple(map(_box, parse_json(match[2], path, number)))
            yield Photo(str(image), image, boxes)
        elif not is_comment(line):
            options.skipped.add(NOT_A_SAMPLE, f"line {number}: {line!r:.60}")


def _box(entry: Any) -> Box:
    text = entry["transcription"]
    text = "###" if entry.get("difficult") is True or text == "*" else text
    box = make_box(entry["points"], None if text in PLACEHOLDERS else text)
    # PaddleOCR straightens its crops too.
    return replace(box, is_ordered=signed_area(box.points) > 0)
