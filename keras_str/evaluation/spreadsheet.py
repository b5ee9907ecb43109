"""Per-sample results as a CSV file that a spreadsheet opens as text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from keras_str.evaluation.metrics import Outcome
from keras_str.system.files import StrPath, check_output, write_text

# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
NOT_LEFT_ALONE = re.compile(
    r"[\s=+\-@'＝＋－＠]|[$€£(.]*\d|(true|false)$|[a-z]{3,9}[ \-/]?\d{1,4}$", re.I
)


CROP_COLUMNS = "dataset image label text confidence correct edit_distance protocol error".split()
PHOTO_COLUMNS = "dataset image verdict label text".split()


def check_csv(path: StrPath) -> None:
    headers = ('","'.join(columns) for columns in (CROP_COLUMNS, PHOTO_COLUMNS))
    check_output(path, rf'\A.{{,3}}"({"|".join(headers)})"'.encode())


def write_csv(outcomes: Iterable[Outcome], protocol: str, path: StrPath) -> None:
    def row(o: Outcome) -> tuple[Any, ...]:
        scores = round(o.reading.confidence, 4), int(o.correct), o.distance
        return o.dataset, o.name, o.label, o.reading.text, *scores, protocol, o.reading.error

    write_rows(CROP_COLUMNS, map(row, outcomes), path)


def write_rows(header: Sequence[str], rows: Iterable[Sequence[Any]], path: StrPath) -> None:
    check_csv(path)
    text = io.StringIO()
    table = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    table.writerow(header)
    for row in rows:
        table.writerow(
            as_text(cell or "") if isinstance(cell, str | None) and name != "protocol" else cell
            for name, cell in zip(header, row, strict=True)
        )
    write_text(path, text.getvalue(), "utf-8-sig")  # without the mark, Excel assumes a code page


def as_text(cell: str) -> str:
    """Put an apostrophe in front where needed. Dropping one leading apostrophe undoes it."""
    return f"'{cell}" if NOT_LEFT_ALONE.match(cell) else cell
