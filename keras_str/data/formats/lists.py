"""Label files with a sample on each line: lists, ICDAR, MJSynth, and tables with a header."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from keras_str.data.formats.common import (
    IMAGE_KEYS,
    IMAGE_SUFFIX,
    LABEL_KEYS,
    NOT_A_SAMPLE,
    ImageFinder,
    Options,
    find_key,
)
from keras_str.data.sample import Sample
from keras_str.errors import DataError
from keras_str.textfiles import clean_label, read_lines

LINES_TO_SNIFF = 40
SEPARATORS = "\t,;|"
ICDAR = re.compile(rf'\s*([^"\t]+?{IMAGE_SUFFIX}), +"(.*)"\s*')
MJSYNTH = re.compile(rf"\s*((?:.*[/\\])?\d+_([^/\\]+)_(\d+){IMAGE_SUFFIX})(?:\s+\3)?\s*")
SPACED = re.compile(rf"\s*(.+?{IMAGE_SUFFIX})(?:\s+(.*))?")
AFTER_IMAGE = re.compile(rf'{IMAGE_SUFFIX}"? *([{SEPARATORS}]| |$)')


@dataclass(frozen=True)
class Table:
    """Where the two columns are, and on which line the samples start."""

    separator: str
    image: int = 0
    label: int = 1
    columns: int = 2
    start: int = 1
    has_header: bool = False

    def parse(self, line: str) -> tuple[str, str] | None:
        cells = split_cells(line, self.separator)
        if len(cells) <= max(self.image, self.label):
            return None
        if self.separator == "\t":
            while len(cells) > self.columns and not cells[-1].strip():
                cells.pop()
        surplus = cells[self.columns :]
        if surplus and (self.separator == "\t" or self.label != self.columns - 1):
            raise ValueError(
                f"has {len(cells)} columns where {self.columns} were expected, so the label is "
                "unclear; quote it, or name the columns in a header such as 'image' and 'label'"
            )
        name, label = cells[self.image], self.separator.join([cells[self.label], *surplus])
        # In tab-separated files quotes are text, unless a CSV writer evidently put them there.
        written_as_csv = (
            name.startswith('"') or '""' in label[1:-1] or (self.has_header and "," in label)
        )
        return _unquoted(name), _unquoted(
            label
        ) if self.separator != "\t" or written_as_csv else label


def split_cells(line: str, separator: str) -> list[str]:
    """The cells with their quotes still on. A quote that does not enclose a whole cell is text."""
    if separator == "\t" or '"' not in line:
        return line.split(separator)
    mark = re.escape(separator)
    return re.findall(rf'( *"(?:[^"]|"")*" *|[^{mark}]*){mark}', line + separator)


def sniff(path: Path, options: Options) -> str:
    """Which of this module's formats the file is in."""
    head = _head(path, options)
    if _header(head):
        return "table"
    lines = [line for _, line in head if AFTER_IMAGE.search(line)]
    for name, pattern in (("icdar", ICDAR), ("mjsynth", MJSYNTH)):
        if lines and all(map(pattern.fullmatch, lines)):
            return name
    return "list"


def read_icdar(path: Path, options: Options) -> Iterator[Sample]:
    def parse(line: str) -> tuple[str, str] | None:
        match = ICDAR.fullmatch(line)
        return (match[1], re.sub(r'\\(["\\])', r"\1", match[2])) if match else None

    return _read(path, options, parse)


def read_mjsynth(path: Path, options: Options) -> Iterator[Sample]:
    return _read(
        path, options, lambda line: (m[1], m[2]) if (m := MJSYNTH.fullmatch(line)) else None
    )


def read_table(path: Path, options: Options) -> Iterator[Sample]:
    table = _header(_head(path, options))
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
        return _read(
            path,
            options,
            lambda line: (
                (m[1], m[2]) if (m := SPACED.fullmatch(line)) and m[2] is not None else None
            ),
        )
    if after[1]:
        if after[1] == "\t" and "\t" in line[: after.start()]:
            raise DataError(
                f"{path}, line {number}: has several columns; add a header that names "
                "'image' and 'label'"
            )
        return _read(path, options, Table(after[1]).parse, number)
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
        if entry is None and headed and line.count('"') % 2:
            raise DataError(f"{path}, line {number}: a quoted cell has a line break in it")
        if entry is None or not entry[0].strip():
            options.skipped.add(NOT_A_SAMPLE, f"line {number}: {line!r:.60}")
            continue
        image = finder.find(entry[0])
        yield Sample(str(image), image, clean_label(entry[1]))


def _head(path: Path, options: Options) -> list[tuple[int, str]]:
    return list(islice(read_lines(path, options.encoding), LINES_TO_SNIFF))


def _header(head: list[tuple[int, str]]) -> Table | None:
    for number, line in head:
        for separator in SEPARATORS:
            names = [_unquoted(cell) for cell in split_cells(line, separator)]
            image, label = find_key(names, IMAGE_KEYS), find_key(names, LABEL_KEYS)
            if image and label:
                return Table(
                    separator, names.index(image), names.index(label), len(names), number + 1, True
                )
    return None


def _unquoted(cell: str) -> str:
    match = re.fullmatch(r' *"((?:[^"]|"")*)" *', cell)
    return match[1].replace('""', '"') if match else cell
