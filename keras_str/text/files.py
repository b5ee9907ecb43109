"""The one place where text files are decoded: as UTF-8, as UTF-16 by its mark, or as told."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from keras_str.errors import DataError

MAX_LINE_LENGTH = 1_000_000
# Bytes that did not decode, and the control characters that UTF-16 has when read as UTF-8.
NOT_TEXT = re.compile("[\udc80-\udcff\0-\x08\x0e-\x19]")


def read_lines(path: Path, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """Stream the numbered lines that are not blank, without their endings."""
    for number, line in enumerate(_lines(path, encoding, 2 * MAX_LINE_LENGTH), 1):
        if len(line) > MAX_LINE_LENGTH:
            raise DataError(
                f"{path}, line {number}: longer than the limit of {MAX_LINE_LENGTH:,} characters"
            )
        if line.strip():
            yield number, line.rstrip("\n")


def read_start(path: Path, length: int, encoding: str | None = None) -> str:
    """The file's first `length` characters."""
    lines, left = [], length
    for line in _lines(path, encoding, length):
        lines.append(line[:left])
        if (left := left - len(line)) <= 0:
            break
    return "".join(lines)


def read_text(path: Path, limit: int, encoding: str | None = None) -> str:
    text = read_start(path, limit + 1, encoding)
    if len(text) > limit:
        raise DataError(f"{path}: longer than the limit of {limit:,} characters")
    return text


def read_words(path: Path) -> list[str]:
    """A word list or lexicon: one entry a line."""
    words = [clean_label(line) for _, line in read_lines(path)]
    if not words:
        raise DataError(f"{path}: holds no words")
    return words


def clean_label(text: str) -> str:
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").strip())


def _lines(path: Path, encoding: str | None, longest: int) -> Iterator[str]:
    """A line of more than `longest` characters comes in pieces."""
    advice = "save it as UTF-8, or name a label file's encoding, as in --encoding cp1252"
    try:
        with path.open("rb") as raw:
            has_mark = raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        encoding = encoding or ("utf-16" if has_mark else "utf-8")
        with path.open(encoding=encoding, errors="surrogateescape") as file:
            # Files joined with `cat` have byte-order marks inside; DOS ends a file with Ctrl-Z.
            for number, line in enumerate(iter(lambda: file.readline(longest), ""), 1):
                if NOT_TEXT.search(line):
                    raise DataError(f"{path}, line {number}: is not {encoding} text; {advice}")
                yield line.lstrip("\ufeff").rstrip("\x1a")
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}") from error
    except UnicodeError as error:
        raise DataError(f"{path}: is not {encoding} text ({error}); {advice}") from error
