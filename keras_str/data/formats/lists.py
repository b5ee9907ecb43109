"""Label files with a sample on each line: lists, ICDAR, MJSynth, and tables with a header."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from keras_str.data.formats.common import (
    IMAGE_SUFFIX,
    NOT_A_SAMPLE,
    ImageFinder,
    Options,
)
from keras_str.data.formats.tables import SEPARATORS, Table, find_header, split_cells
from keras_str.data.sample import Sample
from keras_str.errors import DataError
from keras_str.text.files import clean_label, read_lines

LINES_TO_SNIFF = 40
ICDAR = re.compile(rf'\s*([^"\t]+?{IMAGE_SUFFIX}), +"(.*)"\s*')
MJSYNTH = re.compile(rf"\s*((?:.*[/\\])?\d+_([^/\\]+)_(\d+){IMAGE_SUFFIX})(?: +\3)?\s*")
MJSYNTH_SIGNS = re.compile(r"^annotation|^imlist|\d+[/\\]\d+[/\\]\d+_", re.I)
SPACED = re.compile(rf"\s*(.+?{IMAGE_SUFFIX})\s+(.*)")
AFTER_IMAGE = re.compile(rf'{IMAGE_SUFFIX}"? *([{SEPARATORS}]| |$)')


def sniff(path: Path, options: Options) -> str:
    """Which of this module's formats the file is in."""
    head = _head(path, options)
    if find_header(head):
        return "table"
    lines = [line for _, line in head if AFTER_IMAGE.search(line)]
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


def read_icdar(path: Path, options: Options) -> Iterator[Sample]:
    def parse(line: str) -> tuple[str, str] | None:
        match = ICDAR.fullmatch(line)
        return (match[1], re.sub(r'\\(["\\])', r"\1", match[2])) if match else None

    return _read(path, options, parse)


def read_mjsynth(path: Path, options: Options) -> Iterator[Sample]:
    return _read(path, options, partial(_name_and_label, MJSYNTH))


def read_table(path: Path, options: Options) -> Iterator[Sample]:
    table = find_header(_head(path, options))
    if table is None:
        raise DataError(f"{path}: no header names an image column and a label column")
    return _read(path, options, table.parse, table.start, headed=True)


def read_list(path: Path, options: Options) -> Iterator[Sample]:
    """An image and its label, divided by a tab, a space, a comma or a semicolon."""
    head = _head(path, options)
    number, line = next(((n, line) for n, line in head if AFTER_IMAGE.search(line)), (1, ""))
    after = AFTER_IMAGE.search(line)
    if after is None:  # image names without a usual extension
        if not any("\t" in line for _, line in head):
            raise DataError(f"{path}: found no line such as 'word.jpg<TAB>label'")
        return _read(path, options, Table("\t").parse)
    if after[1] == " ":
        return _read(path, options, partial(_name_and_label, SPACED))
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


def _read(
    path: Path,
    options: Options,
    parse: Callable[[str], tuple[str, str] | None],
    start: int = 1,
    headed: bool = False,
) -> Iterator[Sample]:
    finder = ImageFinder(path)
    for number, line in read_lines(path, options.encoding):
        if (headed and number < start) or not line.strip(SEPARATORS + ' "'):
            continue
        try:
            entry = parse(line) if number >= start else None
        except ValueError as error:
            raise DataError(f"{path}, line {number}: {error}") from None
        if entry is None or not entry[0].strip():
            options.skipped.add(NOT_A_SAMPLE, f"line {number}: {line!r:.60}")
            continue
        image = finder.find(entry[0])
        yield Sample(str(image), image, clean_label(entry[1]))


def _name_and_label(pattern: re.Pattern[str], line: str) -> tuple[str, str] | None:
    match = pattern.fullmatch(line)
    return (match[1], match[2]) if match else None


def _head(path: Path, options: Options) -> list[tuple[int, str]]:
    return list(islice(read_lines(path, options.encoding), LINES_TO_SNIFF))
