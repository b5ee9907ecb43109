"""Per-sample results as a CSV file that a spreadsheet opens as text."""

import csv
import io
import re
from collections.abc import Iterable

from keras_str.evaluation.metrics import Outcome
from keras_str.system.files import StrPath, refuse_foreign, write_text

# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
NOT_LEFT_ALONE = re.compile(
    r"[\s=+\-@'＝＋－＠]|[$€£(.]*\d|(true|false)$|[a-z]{3,9}[ \-/]?\d{1,4}$", re.I
)


def write_csv(outcomes: Iterable[Outcome], protocol: str, path: StrPath) -> None:
    refuse_foreign(path, '"edit_distance","protocol"')
    text = io.StringIO()
    table = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    table.writerow(
        [
            "dataset",
            "image",
            "label",
            "text",
            "confidence",
            "correct",
            "edit_distance",
            "protocol",
            "error",
        ]
    )
    for o in outcomes:
        words = map(as_text, (o.dataset, o.name, o.label, o.reading.text))
        table.writerow(
            [
                *words,
                round(o.reading.confidence, 4),
                int(o.correct),
                o.distance,
                protocol,
                as_text(o.reading.error or ""),
            ]
        )
    write_text(path, text.getvalue(), "utf-8-sig")  # without the mark, Excel assumes a code page


def as_text(cell: str) -> str:
    """Put an apostrophe in front where needed. Dropping one leading apostrophe undoes it."""
    return f"'{cell}" if NOT_LEFT_ALONE.match(cell) else cell
