"""Rows of cells. The `csv` module would take a lone quote for the start of a cell, and run on."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from keras_str.data.formats.common import IMAGE_SUFFIX, is_comment
from keras_str.data.formats.tables.columns import Columns

SEPARATORS = "\t,;|"
SAMPLE = re.compile(rf"\S+{IMAGE_SUFFIX}[{SEPARATORS} ] *[^\s{SEPARATORS}]")
EASYOCR = ["filename", "words"]
NumberedLines = list[tuple[int, str]]


@dataclass(frozen=True)
class Table:
    """Where the two columns are, and on which line the samples start."""

    separator: str
    image: int = 0
    label: int = 1
    columns: int = 2
    start: int = 1
    has_header: bool = False
    bare_commas: bool = False
    names: tuple[str, ...] = ()
    literal_quotes: bool = False

    def fitted_to(self, head: NumberedLines) -> "Table":
        """Allow commas in a last column, unless every row has them: that is another column."""
        rows = [split_cells(line, self.separator) for number, line in head if number >= self.start]
        some_plain = any(len(cells) == self.columns for cells in rows)
        is_last = self.separator == "," and self.label == self.columns - 1
        return replace(self, bare_commas=is_last and (self.bare_commas or some_plain))

    def parse(self, line: str) -> tuple[str, str] | None:
        if self.literal_quotes:
            name, comma, label = line.partition(",")
            return (name, label) if comma else None
        cells = split_cells(line, self.separator)
        if len(cells) <= max(self.image, self.label):
            if line.count('"') % 2 and (self.has_header or self.separator != "\t"):
                raise ValueError("a quoted cell has a line break in it")
            return None
        surplus = cells[self.columns :]
        if not self.bare_commas and any(cell.strip() for cell in surplus):
            raise ValueError(
                f"has {len(cells)} columns where {self.columns} were expected, so the label is "
                "unclear; quote it, or name the columns in a header such as 'image' and 'label'"
            )
        name = cells[self.image]
        label = ",".join([cells[self.label], *surplus]) if self.bare_commas else cells[self.label]
        # In tab-separated files quotes are text, unless a CSV writer evidently put them there.
        escaped = name.startswith('"') or '""' in label[1:-1] or (self.has_header and "," in label)
        if self.separator != "\t" or escaped:
            label = _unquoted(label)
        return _unquoted(name), label


def split_cells(line: str, separator: str) -> list[str]:
    """The cells with their quotes still on. A quote that does not enclose a whole cell is text."""
    if separator == "\t" or '"' not in line:
        return line.split(separator)
    mark = re.escape(separator)
    return re.findall(rf'( *"(?:[^"]|"")*" *|[^{mark}]*){mark}', line + separator)


def find_header(head: NumberedLines) -> Table | None:
    for index, (number, line) in enumerate(head):
        if SAMPLE.match(line):
            break
        below = next((text for _, text in head[index + 1 :] if not is_comment(text)), None)
        for separator in SEPARATORS:
            if is_comment(line) and separator not in (below or separator):
                continue
            names = plain_cells(line, separator)
            if columns := Columns.named(names):
                places = columns.image, columns.label, len(names)
                table = Table(separator, *places, number + 1, True, names == EASYOCR, tuple(names))
                return table.fitted_to(head)
    return None


def has_literal_quotes(lines: Iterable[str]) -> bool:
    """Whether rows of EasyOCR's file have quotes where no CSV writer would have put them."""
    rows = [line.partition(",") for line in lines if '"' in line]
    if not rows or any(name.startswith('"') for name, _, _ in rows):
        return False
    labels = (label.strip() for _, _, label in rows)
    return any(_unquoted(cell) == cell or not re.search('[,"]', cell[1:-1]) for cell in labels)


def plain_cells(line: str, separator: str) -> list[str]:
    return list(map(_unquoted, split_cells(line, separator)))


def _unquoted(cell: str) -> str:
    match = re.fullmatch(r' *"((?:[^"]|"")*)" *', cell)
    return match[1].replace('""', '"') if match else cell
