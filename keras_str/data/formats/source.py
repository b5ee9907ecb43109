"""What every reader is given: a label file or folder, and the ways to parse it."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from keras_str.data.formats.image_finder import ImageFinder
from keras_str.data.skipped import Skipped
from keras_str.errors import DataError, KerasStrError
from keras_str.text.files import read_lines, read_start, read_text

NOT_A_SAMPLE = "lines without an image and a label"
HEAD_LINES, HEAD_CHARACTERS = 40, 250_000
# For the files that are read whole.
MAX_CHARACTERS = 1_000_000_000


@dataclass
class Source:
    """`encoding` and `format` are the user's options. `skipped` counts what is left out."""

    path: Path
    encoding: str | None = None
    format: str | None = None
    skipped: Skipped = field(default_factory=Skipped)

    def at(self, path: Path) -> "Source":
        return replace(self, path=path)

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def images(self) -> ImageFinder:
        return ImageFinder(self.path)

    def lines(self) -> Iterator[tuple[int, str]]:
        return read_lines(self.path, self.encoding)

    @cached_property
    def first_lines(self) -> list[tuple[int, str]]:
        return list(islice(self.lines(), HEAD_LINES))

    @cached_property
    def head(self) -> str:
        """The first characters, however long the lines are."""
        return read_start(self.path, HEAD_CHARACTERS, self.encoding).lstrip()

    def text(self) -> str:
        return read_text(self.path, MAX_CHARACTERS, self.encoding)

    @cached_property
    def json(self) -> Any:
        return self.parse_json(self.text())

    def parse_json(self, text: str, first_line: int = 1, **options: Any) -> Any:
        """Numbers come as strings, so that the label 1.50 keeps its zero."""
        try:
            return json.loads(text, parse_int=str, parse_float=str, **options)
        except json.JSONDecodeError as error:
            line = first_line + error.lineno - 1
            raise DataError(f"{self.path}, line {line}: not valid JSON: {error.msg}") from error
        except RecursionError:
            raise DataError(f"{self.path}: the JSON is nested too deeply") from None

    @property
    def is_json_lines(self) -> bool:
        if self.suffix == ".jsonl":
            return not self.head.startswith("[")
        return bool(re.match(r"\{.*\} *\n\s*\{", self.head))

    @property
    def is_json(self) -> bool:
        """By how it starts, since PaddleOCR's lines come in files called .json too."""
        if self.suffix == ".xml" or self.is_json_lines:
            return False
        return bool(re.match(r"[{\[]" if self.suffix == ".json" else r"\{|\[\s*\{", self.head))

    def has_json_keys(self, *keys: str) -> bool:
        return self.is_json and isinstance(self.json, dict) and self.json.keys() >= set(keys)

    @cached_property
    def xml(self) -> Any:
        """The root element. XML declares its own encoding, so the parser gets bytes."""
        from defusedxml import DefusedXmlException, ElementTree

        if self.path.stat().st_size > MAX_CHARACTERS:
            raise DataError(f"{self.path}: larger than the limit of {MAX_CHARACTERS:,} bytes")
        content = self.text() if self.encoding else self.path.read_bytes()
        try:
            return ElementTree.fromstring(content.lstrip(), forbid_dtd=True)
        except DefusedXmlException as error:
            raise DataError(f"{self.path}: refused for its document type or entities") from error
        except (ElementTree.ParseError, ValueError, LookupError) as error:
            raise DataError(
                f"{self.path}: not valid XML: {error}; or it needs --encoding"
            ) from error

    @contextmanager
    def expecting(self, tool: str, place: str = "") -> Iterator[None]:
        """Turns a missing key or a value of the wrong kind into an error that says where it is."""
        where = f"{self.path}, {place}" if place else self.path
        try:
            yield
        except KerasStrError:
            raise
        except KeyError as error:
            raise DataError(f"{where}: lacks {error}, which {tool} writes") from error
        except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
            raise DataError(f"{where}: not as {tool} writes it ({error!s:.120})") from error
