"""Excel workbooks, whose cells are taken as they are shown."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any

from keras_str.data.formats.common import (
    IMAGE_SUFFIX,
    LINES_TO_SNIFF,
    MAX_CHARACTERS,
    NOT_A_SAMPLE,
    TEXT_FIRST,
    FormatOptions,
)
from keras_str.data.formats.image_finder import ImageFinder
from keras_str.data.formats.tables.columns import Columns, Row
from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError, KerasStrError

SUFFIXES, OTHER_SUFFIXES = (".xlsx", ".xlsm"), (".xls", ".xlsb", ".ods")
PLAIN_NUMBER = re.compile(r"(#,##)?(0+)(?:\.(0+))?")
CHANGED = "cells that Excel made a date or a rounded number of (format them as text, and retype)"


def recognises(path: Path, options: FormatOptions) -> bool:
    return path.suffix.lower() in (*SUFFIXES, *OTHER_SUFFIXES)


def read(path: Path, options: FormatOptions) -> Iterator[Sample | Photo]:
    if path.suffix.lower() in OTHER_SUFFIXES:
        raise DataError(f"{path}: this kind of workbook is not read; save it as .xlsx")
    unused, sheets = [], _sheets(path)
    for title, rows in sheets.items():
        columns, start = _columns(rows, path, options)
        if columns:
            yield from columns.entries(
                _rows(rows[start:], columns, title, path, options), path, options
            )
        else:
            unused.append(f"{title!r}, which starts with {[_shown(c) for c in rows[0][1]]!r:.80}")
    if len(unused) == len(sheets):
        found = "; ".join(unused) or "no cells"
        raise DataError(f"{path}: no sheet names an image and a label column; found {found}")
    for sheet in unused:
        options.skipped.add("sheets without an image and a label column", sheet)


def _sheets(path: Path) -> dict[str, list[tuple[int, Any]]]:
    """The numbered rows that hold anything."""
    import openpyxl  # it parses through defusedxml

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_CHARACTERS:
                raise DataError(f"{path}: unpacks to over the limit of {MAX_CHARACTERS:,} bytes")
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            sheets = {}
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state too few rows
                rows = enumerate(sheet.iter_rows(), 1)
                sheets[sheet.title] = [
                    (n, r) for n, r in rows if any(c.value is not None for c in r)
                ]
    except KerasStrError:
        raise
    except Exception as error:  # a damaged part raises whatever its parser does
        raise DataError(f"{path}: damaged, locked, or not a workbook ({error!s:.120})") from error
    return {title: rows for title, rows in sheets.items() if rows}


def _columns(
    rows: list[tuple[int, Any]], path: Path, options: FormatOptions
) -> tuple[Columns | None, int]:
    head = [[_shown(cell) or "" for cell in row] for _, row in islice(rows, LINES_TO_SNIFF)]
    for index, names in enumerate(head):
        if columns := Columns.named(names, TEXT_FIRST):
            columns.refuse_unclear_boxes(names, path, options)
            return columns, index + 1
    for index, cells in enumerate(head):
        if re.search(f"{IMAGE_SUFFIX}$", cells[0]) or ImageFinder(path).has(cells[0]):
            has_more = any(chain.from_iterable(row[2:] for row in head[index:]))
            return None if has_more else Columns(0, 1), index
    return None, 0


def _rows(
    rows: list[tuple[int, Any]], columns: Columns, sheet: str, path: Path, options: FormatOptions
) -> Iterator[Row]:
    finder = ImageFinder(path)
    for number, row in rows:
        place, cells = f"{sheet} row {number}", dict(enumerate(row))
        name, label = (_shown(cells[i]) if i in cells else "" for i in columns[:2])
        if label is None:
            options.skipped.add(CHANGED, f"{place}: {cells[columns.label].value}")
        elif not name or not (label or columns.box):  # or a formula that was never worked out
            options.skipped.add(NOT_A_SAMPLE, place)
        else:
            image, box = (
                finder.find(name),
                [getattr(cells.get(i), "value", "") for i in columns.box],
            )
            yield Row(place, str(image), image, label, box)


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
    rounded = Decimal(f"{abs(value):.15g}").quantize(
        Decimal(10) ** -len(form[3] or ""), ROUND_HALF_UP
    )
    whole, point, fraction = f"{rounded:{',' * bool(form[1])}f}".partition(".")
    return "-" * (value < 0) + whole.zfill(len(form[2])) + point + fraction
