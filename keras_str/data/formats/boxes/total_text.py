"""Total-Text's `poly_gt_img1.txt`: NumPy arrays and Python strings as they were printed."""

import ast
import re
import warnings
from collections.abc import Iterator

from keras_str.data.formats.boxes.per_photo import read_photos
from keras_str.data.formats.boxes.shapes import OTHER_SHAPES, make_box
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo

ENTRY = re.compile(
    r"x: *\[\[([^\]]*)\]\],\s*y: *\[\[([^\]]*)\]\],\s*ornt: *\[[^\]]*\],"
    r"\s*transcriptions: *\[(.*)\]"
)


def recognises(source: Source) -> bool:
    return source.suffix == ".txt" and bool(re.match(r"x: *\[\[", source.head))


def read(source: Source) -> Iterator[Photo]:
    return read_photos(source, (".txt",), recognises, _boxes)


def _boxes(file: Source) -> Iterator[Box]:
    entries: list[tuple[int, list[str]]] = []
    for number, line in file.lines():
        if line.lstrip().startswith("x:") or not entries:  # a long entry goes on in the next lines
            entries.append((number, []))
        entries[-1][1].append(line.strip())
    for number, lines in entries:
        with file.expecting("Total-Text", f"line {number}"):
            if not (match := ENTRY.fullmatch(" ".join(lines))):
                raise ValueError(lines[0])
            points = list(zip(match[1].split(), match[2].split(), strict=True))
            if len(points) < 3:
                file.skipped.add(OTHER_SHAPES, f"{file.path}:{number}")
            else:
                yield make_box(points, _text(match[3]), f"{file.path}:{number}")


def _text(literal: str) -> str:
    """`#` or nothing marks illegible text."""
    try:
        with warnings.catch_warnings(action="ignore"):
            text = ast.literal_eval(literal or "''")
    except (SyntaxError, MemoryError, RecursionError):
        raise ValueError(f"{literal} is no quoted text") from None
    return "###" if text.strip() in ("", "#") else text
