"""ICDAR's `gt_img_1.txt` and SROIE's `X0001.txt`: a box or polygon, then its text, on each line."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

from keras_str.data.formats.boxes.per_photo import read_photos
from keras_str.data.formats.boxes.shapes import make_box
from keras_str.data.formats.source import Source
from keras_str.data.formats.tables.csv_files import (
    COMMENT,
    QUOTED,
    SAMPLE,
    ends_cell,
    find_header,
    split_cells,
)
from keras_str.data.sample import Box, Photo
from keras_str.errors import DataError

SUFFIXES = (".txt", ".csv", ".tsv")
NO_BOX = "lines that do not start with a box's coordinates"
# A number, perhaps in quotes, and what ends it. Between tabs or semicolons a comma is decimal.
CELLS = {
    separator: re.compile(
        rf' *+("?)(-?\d++(?:[{points}]\d++)?(?:[eE][-+]\d+)?)\1 *(?:[{separator}\t]|$)'
    )
    for separator, points in {"\t": ".,", ";": ".,", ",": ".", "|": ".", " ": "."}.items()
}
# ICDAR MLT has a column for it.
SCRIPT = re.compile(
    r"^(?:Latin|Arabic|Chinese|Japanese|Korean|Bangla|Hindi|Symbols|Mixed|None)[,;\t](?=.)"
)
# ICDAR RCTW has one that says whether the text is too difficult to count.
DIFFICULTY = re.compile(r'([01]),(".*")')
NUMBER_WITH_COMMAS = re.compile(r"(?:\d{1,3}(?:,\d{2,3})*,\d{3}|\d+,\d\d?)(?![\d,])")
# How much a last point may lengthen an outline. In Total-Text's training set it is at most 0.33.
MAX_DETOUR = 0.5


def recognises(source: Source) -> bool:
    """Without `gt_` in its name, only four corners tell the file from a crop's text."""
    if source.suffix not in SUFFIXES or source.head.startswith(("{", "[")):
        return False
    lines = [_leading_numbers("" if SAMPLE.match(s) else s) for _, s in source.first_lines]
    if source.path.name.lower().startswith("gt_"):
        has_boxes = not lines or any(numbers for _, numbers in lines)
    else:
        has_boxes = any(len(numbers) >= 8 and separator != " " for separator, numbers in lines)
    return has_boxes and not find_header(source)


def read(source: Source) -> Iterator[Photo]:
    return read_photos(source, SUFFIXES, recognises, _boxes)


def unescaped(text: str) -> str:
    """Between its quotes, ICDAR puts a backslash before a quote or a backslash."""
    return re.sub(r'\\(["\\])', r"\1", text)


def parse_line(line: str) -> tuple[list[float], str]:
    """The coordinates and the text. Both are empty if the line starts with no box."""
    separator, cells = _leading_numbers(line)
    if not cells:
        return [], ""
    numbers = [float(cell[2].replace(",", ".")) for cell in cells]
    count = len(numbers) // 2 * 2
    # A text such as 1,250,000 looks like further points. Four corners are taken at their word.
    while count > max(4, len(numbers) - 8) and count != 8:
        if _ends_polygon(numbers[:count], line[cells[count - 2].start() :].replace('"', "")):
            break
        count -= 2
    text = line[cells[count - 1].end() :].strip()
    is_plain = separator == " " or text.startswith('"') or NUMBER_WITH_COMMAS.match(text)
    if count < 8 <= line.rstrip(separator).count(separator) and not is_plain:
        return [], ""  # a later corner is no number
    if cells[0][1]:  # every cell is quoted
        rest = filter(None, split_cells(text, separator))
        return numbers[:count], SCRIPT.sub("", separator.join(rest))
    text = SCRIPT.sub("", text).strip()
    if flagged := DIFFICULTY.fullmatch(text):
        text = "###" if flagged[1] == "1" else flagged[2]
    if QUOTED.fullmatch(text) and '""' in text[1:-1]:  # by a spreadsheet
        return numbers[:count], split_cells(text, separator)[0]
    is_quoted = len(text) > 1 and text[0] == text[-1] == '"'
    return numbers[:count], unescaped(text[1:-1]) if is_quoted else text


def _boxes(file: Source) -> Iterator[Box]:
    lines = [(n, s) for n, s in file.lines() if s.strip(',;\t" ') and not COMMENT.match(s)]
    previous = ""
    for (number, _), line in zip(lines, _unpadded([s for _, s in lines]), strict=True):
        name = f"{file.path}:{number}"
        coordinates, text = parse_line(line)
        if not coordinates and ends_cell(previous, line):
            raise DataError(f"{file.path}, line {number}: the text above has a line break in it")
        previous = line
        if not coordinates:
            file.skipped.add(NO_BOX, f"{name} ({line!r:.60})")
            continue
        with file.expecting("ICDAR", f"line {number}"):
            yield make_box(coordinates, "###" if text.rstrip(",; ") == "###" else text, name)


def _unpadded(lines: list[str]) -> list[str]:
    """A separator at the end of a line is text, unless the whole file shows that it is not."""
    separator = next((found for line in lines if (found := _leading_numbers(line)[0])), "")
    if separator in (",", ";") and (len(lines) > 2 or f"###{separator}" in "".join(lines)):
        if len({len(split_cells(line, separator)) for line in lines}) == 1:  # by a spreadsheet
            return [line.rstrip(separator) for line in lines]
        if all(line.endswith(separator) for line in lines):
            return [line[:-1] for line in lines]
    return lines


def _leading_numbers(line: str) -> tuple[str, list[re.Match[str]]]:
    """The separator and the cells, if the line starts with at least four numbers."""
    for separator, pattern in CELLS.items():
        cells: list[re.Match[str]] = []
        while cell := pattern.match(line, cells[-1].end() if cells else 0):
            cells.append(cell)
        if len(cells) >= 4:
            return separator, cells
    return "", []


def _ends_polygon(numbers: list[float], rest: str) -> bool:
    """Whether the last two numbers are a point. If they are not, the text is `rest`."""
    *others, last = zip(numbers[::2], numbers[1::2], strict=True)
    before, after = math.dist(others[-1], others[0]), math.dist(last, others[0])
    # Such a number is a point only if it leads back to the first one, and finishes the shape.
    if NUMBER_WITH_COMMAS.match(rest) and (
        after > before or re.match(r"\d+,0\d", rest) or _is_parallelogram(others)
    ):
        return False
    perimeter = before + sum(math.dist(*side) for side in pairwise(others))
    detour = math.dist(others[-1], last) + after - before
    return len(others) == 2 or detour <= MAX_DETOUR * perimeter


def _is_parallelogram(points: list[tuple[float, float]]) -> bool:
    if len(points) != 4:
        return False
    (ax, ay), (bx, by), (cx, cy), (dx, dy) = points
    return math.hypot(ax - bx + cx - dx, ay - by + cy - dy) < math.dist(points[0], points[3]) / 4
