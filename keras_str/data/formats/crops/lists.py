"""Label files with a sample on each line: lists, ICDAR, MJSynth, and tables with a header."""

import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from keras_str.data.formats.common import (
    IMAGE_SUFFIX,
    LINES_TO_SNIFF,
    NOT_A_SAMPLE,
    FormatOptions,
    is_comment,
)
from keras_str.data.formats.image_finder import ImageFinder
from keras_str.data.formats.tables.columns import Columns, Row
from keras_str.data.formats.tables.csv_files import (
    EASYOCR,
    SEPARATORS,
    Table,
    find_header,
    has_literal_quotes,
    plain_cells,
    split_cells,
)
from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError
from keras_str.text.files import clean_label, read_lines

log = logging.getLogger(__name__)
Parse = Callable[[str], tuple[str, str] | None]
ICDAR = re.compile(rf'\s*([^"\t]+?{IMAGE_SUFFIX}), +"(.*)"\s*')
MJSYNTH = re.compile(rf"\s*((?:.*[/\\])?\d+_([^/\\]+)_(\d+){IMAGE_SUFFIX})(?: +\3)?\s*")
MJSYNTH_SIGNS = re.compile(r"^annotation|^imlist|\d+[/\\]\d+[/\\]\d+_", re.I)
SPACED = re.compile(rf"\s*(.+?{IMAGE_SUFFIX})\s+(.*)")
BARE = re.compile(r"\s*(\S+)\s+(.*)")
SEVERAL = re.compile(r'^\["([^"]+)"(?:, *"[^"]+")*\]')
LIKE_A_SAMPLE = re.compile(r"\S\.[a-z]\w{1,3}\s*[\t,;]\s*[^\s,;]", re.I)
AFTER_IMAGE = re.compile(rf'{IMAGE_SUFFIX}"? *([{SEPARATORS}]| |$)')


def sniff(path: Path, options: FormatOptions) -> str:
    """Which of this module's formats the file is in."""
    head = _head(path, options)
    if (table := find_header(head)) and (columns := Columns.named(table.names)):
        columns.refuse_unclear_boxes(table.names, path, options)
        return "boxes" if columns.box else "table"
    lines = [line for _, line in head if AFTER_IMAGE.search(line) and not is_comment(line)]
    if lines and all(map(ICDAR.fullmatch, lines)):
        return "icdar"
    if lines and all(map(MJSYNTH.fullmatch, lines)):
        if MJSYNTH_SIGNS.search(path.name + lines[0]):
            return "mjsynth"
        raise DataError(
            f"{path}: in {lines[0]!r:.80} the label could be the number or, as in MJSynth, the "
            "middle of the name; pass --format list or --format mjsynth"
        )
    return "list"


def read_icdar(path: Path, options: FormatOptions) -> Iterator[Sample]:
    def parse(line: str) -> tuple[str, str] | None:
        match = ICDAR.fullmatch(line)
        return (match[1], re.sub(r'\\(["\\])', r"\1", match[2])) if match else None

    return _read(path, options, parse)


def read_mjsynth(path: Path, options: FormatOptions) -> Iterator[Sample]:
    return _read(path, options, partial(_name_and_label, MJSYNTH))


def read_table(path: Path, options: FormatOptions) -> Iterator[Sample]:
    table = find_header(_head(path, options))
    if table is None:
        raise DataError(f"{path}: no header names an image column and a label column")
    if list(table.names) == EASYOCR and table.separator == ",":
        lines = (line for _, line in read_lines(path, options.encoding))
        table = replace(table, literal_quotes=has_literal_quotes(lines))
    return _read(path, options, table.parse, table.start, headed=True)


def read_boxes(path: Path, options: FormatOptions) -> Iterator[Sample | Photo]:
    """A table with a row for each word of its photos."""
    table = find_header(_head(path, options))
    if not (table and (columns := Columns.named(table.names)) and columns.box):
        raise DataError(f"{path}: no header names an image, a label and a box's columns")
    finder = ImageFinder(path)

    def row(number: int, line: str, name: str, label: str) -> Row:
        image, cells = finder.find(name), dict(enumerate(plain_cells(line, table.separator)))
        return Row(f"line {number}", str(image), image, label, [cells.get(i) for i in columns.box])

    entries = _entries(path, options, table.parse, table.start, headed=True)
    return columns.entries((row(*entry) for entry in entries), path, options)


def read_list(path: Path, options: FormatOptions) -> Iterator[Sample]:
    """An image and its label, divided by a tab, a space, a comma or a semicolon."""
    head = [(number, line) for number, line in _head(path, options) if not is_comment(line)]
    # A list of several images has commas of its own.
    head = [(number, SEVERAL.sub(r"\1", line)) for number, line in head]
    number, line = next(((n, line) for n, line in head if AFTER_IMAGE.search(line)), (1, ""))
    after = AFTER_IMAGE.search(line)
    finder, above = ImageFinder(path), (text for n, text in head if n < number and "\t" in text)
    if after is None or any(finder.has(text.partition("\t")[0]) for text in above):
        return _read_without_suffixes(path, options, head)
    if after[1] == " ":
        return _read(path, options, partial(_name_and_label, SPACED), number)
    if after[1]:
        if after[1] == "\t" and "\t" in line[: after.start()]:
            raise DataError(
                f"{path}, line {number}: has several columns; add a header that names "
                "'image' and 'label'"
            )
        return _read(path, options, Table(after[1], start=number).fitted_to(head).parse, number)
    for separator in SEPARATORS:
        if len(split_cells(line, separator)) == 2:
            return _read(path, options, Table(separator, image=1, label=0).parse, number)
    raise DataError(f"{path}, line {number}: names an image but no label: {line!r:.80}")


def _read_without_suffixes(
    path: Path, options: FormatOptions, head: list[tuple[int, str]]
) -> Iterator[Sample]:
    """The first line that starts with the name of a file shows how the columns are divided."""
    finder = ImageFinder(path)
    for number, line in head:
        for separator in (*SEPARATORS, " "):
            if len(cells := plain_cells(line.strip(" "), separator)) > 1 and finder.has(cells[0]):
                table = Table(separator, start=number).fitted_to(head)
                parse = partial(_name_and_label, BARE) if separator == " " else table.parse
                return _read(path, options, parse, number, headed=False)
    if not any("\t" in line for _, line in head):
        found = f", but {head[0][1]!r:.80}" if head else ""
        raise DataError(f"{path}: found no line such as 'word.jpg<TAB>label'{found}")
    return _read(path, options, Table("\t").parse)


def _read(
    path: Path, options: FormatOptions, parse: Parse, start: int = 1, headed: bool = False
) -> Iterator[Sample]:
    finder = ImageFinder(path)
    for _, _, name, label in _entries(path, options, parse, start, headed):
        for each in re.findall(r'"([^"]+)"', name) if SEVERAL.fullmatch(name) else [name]:
            image = finder.find(each)
            yield Sample(str(image), image, clean_label(label))


def _entries(
    path: Path, options: FormatOptions, parse: Parse, start: int, headed: bool
) -> Iterator[tuple[int, str, str, str]]:
    """Each sample's line with its number, its image's name and its label."""
    has_begun = headed
    for number, line in read_lines(path, options.encoding):
        is_note = is_comment(line) and (not has_begun or not AFTER_IMAGE.search(line))
        if (headed and number < start) or is_note or not line.strip(SEPARATORS + ' "'):
            continue
        try:
            entry = parse(line) if number >= start else None
        except ValueError as error:
            raise DataError(f"{path}, line {number}: {error}") from None
        if entry is not None and entry[0].strip():
            has_begun = True
            yield number, line, *entry
        elif has_begun or LIKE_A_SAMPLE.search(line) or AFTER_IMAGE.search(line) or _is_row(line):
            options.skipped.add(NOT_A_SAMPLE, f"line {number}: {line!r:.60}")
        else:
            log.info("%s: line %d is taken for a title: %.60r", path, number, line)


def _is_row(line: str) -> bool:
    """A title has no tab, and a sample whose image is missing does."""
    return "\t" in line.strip() and any(map(str.isdigit, line.partition("\t")[0]))


def _name_and_label(pattern: re.Pattern[str], line: str) -> tuple[str, str] | None:
    match = pattern.fullmatch(line)
    return (match[1], match[2]) if match else None


def _head(path: Path, options: FormatOptions) -> list[tuple[int, str]]:
    return list(islice(read_lines(path, options.encoding), LINES_TO_SNIFF))
