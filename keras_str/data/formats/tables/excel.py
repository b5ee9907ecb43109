"""Excel workbooks, whose cells are taken as they are shown."""

import decimal
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from keras_str.data.formats.image_finder import IMAGE_SUFFIX
from keras_str.data.formats.source import HEAD_LINES, MAX_CHARACTERS, Source
from keras_str.data.formats.tables.columns import Row, find_columns, header_columns, read_rows
from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError, KerasStrError

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
PLAIN_NUMBER = re.compile(r"(#,##)?(0+(?:\.(0+))?)")
CHANGED = "cells that Excel made a date or a rounded number of (format them as text, and retype)"
# openpyxl pads a row up to its last cell, and a stray one may stand in column 16,384.
MAX_COLUMNS = 256
Sheet = list[tuple[int, Any]]


def read(source: Source) -> Iterator[Sample | Photo]:
    if source.suffix in SUFFIXES[2:]:
        raise DataError(f"{source.path}: this kind of workbook is not read; save it as .xlsx")
    unused, sheets = [], _sheets(source)
    for title, rows in sheets.items():
        names, start = _header(rows, source)
        if names:
            yield from read_rows(_rows(rows[start:], names, title, source), source)
        else:
            unused.append(f"{title!r}, which starts with {[_shown(c) for c in rows[0][1]]!r:.80}")
    if len(unused) == len(sheets):
        found = "; ".join(unused) or "no cells"
        raise DataError(f"{source.path}: no sheet names an image and a label column; found {found}")
    for sheet in unused:
        source.skipped.add("sheets without an image and a label column", sheet)


def _sheets(source: Source) -> dict[str, Sheet]:
    import openpyxl  # it parses through defusedxml

    path, sheets = source.path, {}
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_CHARACTERS:
                raise DataError(f"{path}: unpacks to over the limit of {MAX_CHARACTERS:,} bytes")
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state too few rows
                if filled := list(_filled(sheet.iter_rows(max_col=MAX_COLUMNS))):
                    sheets[sheet.title] = filled
    except KerasStrError:
        raise
    except Exception as error:  # a damaged part raises whatever its parser does
        raise DataError(f"{path}: damaged, locked, or not a workbook ({error!s:.120})") from error
    return sheets


def _filled(rows: Iterable[Sequence[Any]]) -> Iterator[tuple[int, Any]]:
    """The numbered rows that hold anything, each up to its last such cell."""
    previous = None
    for number, row in enumerate(rows, 1):
        # All the rows of a gap are one object, and there may be a million of them.
        if row is not previous and (ends := [n for n, c in enumerate(row) if c.value is not None]):
            yield number, row[: ends[-1] + 1]
        previous = row


def _header(rows: Sheet, source: Source) -> tuple[list[str], int]:
    """The names of the columns, if they can be told, and the index of the first sample."""
    head = [[_shown(cell) or "" for cell in row] for _, row in rows[:HEAD_LINES]]
    for index, names in enumerate(head):
        if header_columns(names, source):
            return names, index + 1
    for index, cells in enumerate(head):
        if re.search(f"{IMAGE_SUFFIX}$", cells[0]) or source.images.has(cells[0]):
            has_more = any(any(row[2:]) for row in head[index:])
            return [] if has_more else ["image", "label"], index
    return [], 0


def _rows(rows: Sheet, names: list[str], sheet: str, source: Source) -> Iterator[Row]:
    columns = find_columns(names, source)
    assert columns
    for number, row in rows:
        place, cells = f"{sheet} row {number}", dict(zip(names, row, strict=False))
        values = {name: getattr(cells.get(name), "value", None) for name in names}
        shown = {name: _shown(cells[name]) for name in columns[:2] if values.get(name) is not None}
        if shown.get(columns.label, "") is None:
            source.skipped.add(CHANGED, f"{place}: {values[columns.label]}")
        else:
            yield place, values | shown


def _shown(cell: Any) -> str | None:
    """None where what was typed can no longer be told."""
    value = cell.value
    if value is None or (isinstance(value, str) and cell.data_type != "e"):
        return value or ""
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float) or abs(value) >= 1e15:  # Excel keeps 15 digits
        return None
    if cell.number_format in ("General", "@"):
        return f"{value:.15g}"
    if not (form := PLAIN_NUMBER.fullmatch(cell.number_format)):
        return None
    with decimal.localcontext(rounding=decimal.ROUND_HALF_UP):
        width, comma, places = len(form[2]) + (value < 0), "," * bool(form[1]), len(form[3] or "")
        return format(decimal.Decimal(f"{value:.15g}"), f"0{width}{comma}.{places}f")
