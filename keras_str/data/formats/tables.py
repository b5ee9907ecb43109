"""Rows of cells. The `csv` module would take a lone quote for the start of a cell, and run on."""

import re
from dataclasses import dataclass, replace

from keras_str.data.formats.common import IMAGE_KEYS, LABEL_KEYS, find_key

SEPARATORS = "\t,;|"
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

    def fitted_to(self, head: NumberedLines) -> "Table":
        """Allow commas in a last column, unless every row has them: that is another column."""
        rows = [split_cells(line, self.separator) for number, line in head if number >= self.start]
        some_plain = any(len(cells) == self.columns for cells in rows)
        is_last = self.separator == "," and self.label == self.columns - 1
        return replace(self, bare_commas=is_last and (self.bare_commas or some_plain))

    def parse(self, line: str) -> tuple[str, str] | None:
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
    for number, line in head:
        for separator in SEPARATORS:
            names = [_unquoted(cell) for cell in split_cells(line, separator)]
            image, label = find_key(names, IMAGE_KEYS), find_key(names, LABEL_KEYS)
            if image and label:
                places = names.index(image), names.index(label), len(names)
                easyocr = names == ["filename", "words"]
                return Table(separator, *places, number + 1, True, easyocr).fitted_to(head)
    return None


def _unquoted(cell: str) -> str:
    match = re.fullmatch(r' *"((?:[^"]|"")*)" *', cell)
    return match[1].replace('""', '"') if match else cell
