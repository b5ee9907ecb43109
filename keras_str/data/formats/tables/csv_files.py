"""CSV and TSV. Each line is parsed alone, so that a stray quote cannot swallow the next ones."""

import csv
import logging
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from keras_str.data.formats.image_finder import IMAGE_SUFFIX
from keras_str.data.formats.source import NOT_A_SAMPLE, Source
from keras_str.data.formats.tables.columns import Columns, Row, header_columns, read_rows
from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError
from keras_str.text.files import MAX_LINE_LENGTH

SEPARATORS = "\t,;|"
SAMPLE = re.compile(rf"\S+{IMAGE_SUFFIX}[{SEPARATORS} ] *[^\s{SEPARATORS}]|[^\t]+{IMAGE_SUFFIX}\t")
AFTER_IMAGE = re.compile(rf'{IMAGE_SUFFIX}"? *([{SEPARATORS}]| |$)')
# A title has neither a file name before a separator, nor a digit before a tab.
LIKE_A_SAMPLE = re.compile(r"\S\.[a-z]\w{1,3} *[\t,;]\s*+[^,;]|^[^\t\d]*\d[^\t]*\t\s*+\S", re.I)
COMMENT = re.compile(r"\s*(#+|//)(\s|$)")
QUOTED = re.compile(r' *"(?:[^"]|"")*+" *')
EASYOCR = ["filename", "words"]
# From a line to its cells by name, or to None if it holds no sample.
Parse = Callable[[str], dict[str, str] | None]
log = logging.getLogger(__name__)
csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))


class Header(NamedTuple):
    line: int
    separator: str
    names: list[str]
    columns: Columns


def has_boxes(source: Source) -> bool:
    return bool((header := find_header(source)) and header.columns.box)


def read(source: Source) -> Iterator[Sample | Photo]:
    if (header := find_header(source)) is None:
        box = ", a box" * (source.format == "boxes")
        raise DataError(f"{source.path}: no header names the columns of an image{box} and a label")
    parse = parser(source, header.separator, header.names, header.line + 1, header.columns)
    return read_rows(parse_lines(source, parse, header.line + 1, has_header=True), source)


def find_header(source: Source) -> Header | None:
    head = source.first_lines
    for index, (number, line) in enumerate(head):
        if SAMPLE.match(line):
            break
        below = next((text for _, text in head[index + 1 :] if not COMMENT.match(text)), None)
        for separator in SEPARATORS:
            if COMMENT.match(line) and separator not in (below or separator):
                continue
            if columns := header_columns(names := split_cells(line, separator), source):
                return Header(number, separator, names, columns)
    return None


def split_cells(line: str, separator: str, strict: bool = False) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=strict))


def ends_cell(row: str, line: str) -> bool:
    """Whether `line`, which is no row, closes a quote that the `row` above left open."""
    return row.count('"') % 2 == line.count('"') % 2 == 1


def parser(
    source: Source, separator: str, names: Sequence[str], start: int, header: Columns | None = None
) -> Parse:
    """For the rows from the line `start` on. Without a `header`, `names` are image and label."""
    image = names.index(header.image if header else "image")
    label = names.index((header.label or header.image) if header else "label")
    # A row may end before its last columns.
    missing = dict.fromkeys((*header.box, *header.photo_size) if header else (), "")
    count, is_easyocr = len(names), names == EASYOCR and separator == ","
    # A last column may have bare commas, unless every row has them: that is another column.
    widths = {len(split_cells(line, ",")) for n, line in source.first_lines if n >= start}
    bare_commas = is_easyocr or (separator == "," and label == count - 1 and count in widths)
    # Excel quotes a cell with a comma even between tabs.
    needs_quotes = re.compile('[",]' if header else '"')

    def has_csv_quotes(cells: list[str]) -> bool:
        quoted = (index for index, cell in enumerate(cells) if QUOTED.fullmatch(cell))
        return any(i != label or needs_quotes.search(cells[i].strip()[1:-1]) for i in quoted)

    # EasyOCR takes the rest of the line as it stands, but spreadsheets save its files too.
    is_raw = is_easyocr and not all(
        has_csv_quotes(line.split(",", 1)) for _, line in source.lines() if '"' in line
    )

    def parse(line: str) -> dict[str, str] | None:
        cells = line.split(separator, count - 1 if bare_commas else -1)
        is_csv = has_csv_quotes(cells) if separator == "\t" else not is_raw
        if is_csv and any(cell.lstrip().startswith('"') for cell in cells):
            cells = split_cells(line.rstrip(" "), separator, strict=True)
        if any(cell.strip() for cell in cells[count:]):
            raise csv.Error(f"it has {len(cells)} columns where {count} were expected")
        if len(cells) <= max(image, label) or not (header or cells[image].strip()):
            return None
        return missing | dict(zip(names, cells, strict=False))

    return parse


def parse_lines(
    source: Source, parse: Parse, start: int = 1, has_header: bool = False
) -> Iterator[Row]:
    """The rows from the line `start` on, without the title, the comments and empty rows."""
    has_begun, previous = has_header, ""
    for number, line in source.lines():
        is_note = COMMENT.match(line) and (not has_begun or not AFTER_IMAGE.search(line))
        if (has_header and number < start) or is_note or not line.strip(SEPARATORS + ' "'):
            continue
        try:
            cells = parse(line) if number >= start else None
            if not cells and ends_cell(previous, line):
                raise csv.Error("it ends a cell of the line above")
        except csv.Error as error:
            raise DataError(
                f"{source.path}, line {number}: the label is unclear ({error}); a cell with a "
                'separator or a quote belongs in quotes, as in "say ""hi""", no cell may have a '
                "line break, and further columns need a header such as image,label,note"
            ) from None
        if cells:
            has_begun, previous = True, line
            yield f"line {number}", cells
        elif has_begun or LIKE_A_SAMPLE.search(line) or AFTER_IMAGE.search(line):
            source.skipped.add(NOT_A_SAMPLE, f"line {number}: {line!r:.60}")
        else:
            log.info("%s: line %d is taken for a title: %.60r", source.path, number, line)
