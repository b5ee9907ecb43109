"""The one place where text files are decoded, however they were saved."""

import codecs
import functools
import io
import logging
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, TextIO

from keras_str.errors import DataError

MAX_LINE_LENGTH = 1_000_000
BLOCK = 1 << 20
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "cp1253", "cp1254", "cp932", "cp949")
# How much the letters must look like those of some language, from 0 to 1.
MIN_COHERENCE = 0.2
log = logging.getLogger(__name__)


def read_lines(path: Path, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """Stream the numbered lines that are not blank, without their endings."""
    with _open(path, encoding) as file:
        for number, line in enumerate(iter(lambda: file.readline(MAX_LINE_LENGTH + 1), ""), 1):
            if len(line) > MAX_LINE_LENGTH:
                raise DataError(
                    f"{path}, line {number}: longer than the limit of "
                    f"{MAX_LINE_LENGTH:,} characters"
                )
            # Joining files with `cat` leaves their byte-order marks inside; DOS ends with Ctrl-Z.
            line = line.rstrip("\n\x1a").lstrip("\ufeff")
            if line.strip():
                yield number, line


def read_text(path: Path, limit: int, encoding: str | None = None) -> str:
    with _open(path, encoding) as file:
        text = file.read(limit + 1)
    if len(text) > limit:
        raise DataError(f"{path}: longer than the limit of {limit:,} characters")
    return text.rstrip("\x1a")


def read_head(path: Path, encoding: str | None = None) -> str:
    """Enough to tell the file's format by."""
    with _open(path, encoding) as file:
        return file.read(BLOCK // 4)


def read_words(path: Path, encoding: str | None = None) -> list[str]:
    """A word list or lexicon: one entry a line."""
    words = [clean_label(line) for _, line in read_lines(path, encoding)]
    if not words:
        raise DataError(f"{path}: holds no words")
    return words


def clean_label(text: str) -> str:
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").strip())


@contextmanager
def _open(path: Path, encoding: str | None) -> Iterator[TextIO]:
    try:
        encoding = _detect_encoding(path, encoding)
        with path.open(encoding=encoding) as file:
            yield file
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}") from error
    except UnicodeError as error:
        raise DataError(f"{path}: is not valid {encoding} text ({error})") from error


def _detect_encoding(path: Path, given: str | None) -> str:
    """`given` is for files that are not plainly Unicode, since one option serves several files."""
    with path.open("rb") as file:
        head = file.read(4096)
        for mark, encoding in BYTE_ORDER_MARKS:
            if head.startswith(mark):
                return encoding
        if b"\0" in head:
            even, odd = head[0::2].count(0), head[1::2].count(0)
            if min(even, odd) * 10 > max(even, odd) or max(even, odd) * 10 < len(head):
                raise DataError(f"{path}: is not a text file")
            return "utf-16-be" if even > odd else "utf-16-le"
        status = os.fstat(file.fileno())
        if _is_utf8_file(path, status.st_ino, status.st_size, status.st_ctime_ns, head):
            return "utf-8"
        return given or _code_page(path, file)


@functools.lru_cache(maxsize=8)
def _is_utf8_file(path: Path, *version: object) -> bool:
    """Each format looks at the file in turn, and this reads all of it."""
    with path.open("rb") as file:
        return _is_utf8(file)


def _is_utf8(file: BinaryIO) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block := file.read(BLOCK):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(path: Path, file: BinaryIO) -> str:
    """Tell a Windows code page if the text allows it, and say so with a line that shows it."""
    file.seek(0)
    lines = enumerate(iter(lambda: file.readline(MAX_LINE_LENGTH), b""), 1)
    foreign = ((number, line) for number, line in lines if not line.isascii())
    head = list(islice(foreign, 500))
    number, line = next(
        ((n, line) for n, line in chain(head, foreign) if not _is_utf8(io.BytesIO(line))), head[0]
    )
    sample = b"".join(line for _, line in head)
    decoded = sample.decode(errors="replace")
    if 3 * decoded.count("\ufffd") < sum(not char.isascii() for char in decoded):
        raise DataError(f"{path}, line {number}: has a stray byte among its UTF-8: {line!r:.80}")
    encoding = "cp1252" if _looks_western(sample) else _likeliest(sample)
    if encoding is None:
        readings = (
            f"{line.decode(page, 'replace').strip()!r:.40} in {page}" for page in CODE_PAGES[:4]
        )
        raise DataError(
            f"{path}, line {number}: is not UTF-8, and could be {', '.join(readings)} or another "
            "code page; save the file as UTF-8, or for a data set pass --encoding"
        )
    _announce(
        f"{path}: not UTF-8, so read as {encoding}, in which line {number} is "
        f"{line.decode(encoding, 'replace').strip()!r:.80}; if that is wrong, save it as UTF-8"
    )
    return encoding


def _looks_western(sample: bytes) -> bool:
    """Western text has accents among plain letters; other scripts come out as runs of them."""
    try:
        text = sample.decode("cp1252")
    except UnicodeDecodeError:
        return False
    in_runs = sum(map(len, re.findall(r"[^\x00-\x7f]{3,}", text)))
    sign_in_word = re.search(r"[A-Za-z][³¹£¥¿¾¼¯][a-z]", text)  # Polish and Czech letters
    return not sign_in_word and in_runs * 3 < sum(not char.isascii() for char in text)


def _likeliest(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # File names would drown the few words that tell one code page from another.
    words = b" ".join(word for word in re.split(rb"[\s,;]", sample) if not word.isascii())
    match = from_bytes(words, cp_isolation=list(CODE_PAGES)).best()
    return match.encoding if match and match.coherence >= MIN_COHERENCE else None


@functools.lru_cache(maxsize=64)
def _announce(message: str) -> None:
    """Warn once, though a file is opened once to tell its format and again to read it."""
    log.warning("%s", message)
