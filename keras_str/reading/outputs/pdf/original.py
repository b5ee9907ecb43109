"""Copying the pages of a PDF that was read, with their streams as they are."""

import io
import tempfile
from collections.abc import Container
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, cast

import pypdf
from pypdf.generic import IndirectObject, NameObject, StreamObject, TextStringObject

from keras_str.images.decoding import clear_errors, opened
from keras_str.images.pdf import Pdf
from keras_str.images.sources import file_and_page
from keras_str.reading.outputs.pdf.objects import Objects, dictionary, listed

PAGE_TREE = "/Catalog", "/Pages", "/Page"


class Original:
    """`source` is a PDF's bytes, or the name of any of its pages.

    Fields of one name share their value, so `suffix` keeps this file's apart from another's.
    """

    def __init__(self, objects: Objects, source: str | bytes, count: int, suffix: str) -> None:
        self._objects, self._source, self._suffix = objects, source, suffix
        self._files, self._mended = ExitStack(), False
        self._references: dict[int, str] = {}
        self._waiting: list[IndirectObject] = []
        self.fields: list[str] = []
        self.count = count
        self._name = source if isinstance(source, str) else "the image"
        try:
            self._open()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._files.close()

    def page(self, index: int) -> tuple[str | None, Any]:
        """The reference by which links know the page, and its entries with those it inherits."""
        page = self._pages[index]
        old = page.indirect_reference
        return None if old is None else self._reference(old), page

    def at(self, value: Any, *keys: str) -> Any:
        """What the keys lead to, from `value`. None if they lead nowhere."""
        if isinstance(value, IndirectObject):
            value = self._load(value)
        if not keys:
            return value
        return self.at(dict.get(value, keys[0]), *keys[1:]) if isinstance(value, dict) else None

    def entries(self, value: Any, without: Container[str] = ()) -> dict[str, str]:
        """A dictionary's entries as source text for the new file."""
        found = self.at(value)
        items = found.items() if isinstance(found, dict) else ()
        return {self._text(key): self._text(item) for key, item in items if key not in without}

    def items(self, value: Any) -> list[str]:
        """The same for an array. A lone stream counts as an array of one."""
        found = self.at(value)
        if isinstance(found, StreamObject):
            return [self._text(value)]
        return list(map(self._text, found)) if isinstance(found, list) else []

    def copy_referred(self) -> None:
        """Write all that `entries` and `items` referred to, but no other page."""
        while self._waiting:
            old = self._waiting.pop()
            value, new = self._load(old), self._references[old.idnum]
            if isinstance(value, StreamObject):
                self._objects.stream(StreamObject.get_data(value), self.entries(value), new)
            elif value is not None and self.at(value, "/Type") not in PAGE_TREE:
                self._note_field(value, new)
                self._objects.add(self._text(value), new)
            self._reader.resolved_objects.pop((old.generation, old.idnum), None)

    def _note_field(self, value: Any, reference: str) -> None:
        name = self.at(value, "/T")
        if isinstance(name, str) and "/Parent" not in value and {"/FT", "/Kids"} & value.keys():
            self.fields.append(reference)
            if self._suffix:
                value[NameObject("/T")] = TextStringObject(name + self._suffix)

    def _text(self, value: Any) -> str:
        if isinstance(value, IndirectObject):
            if value.idnum not in self._references:
                self._waiting.append(value)
            return self._reference(value)
        if isinstance(value, dict):
            return dictionary(self.entries(value))
        if isinstance(value, list):
            return listed(self.items(value))
        value.write_to_stream(buffer := io.BytesIO())
        return buffer.getvalue().decode("latin-1")

    def _reference(self, old: IndirectObject) -> str:
        if old.idnum not in self._references:
            self._references[old.idnum] = self._objects.reserve()
        return self._references[old.idnum]

    def _open(self) -> None:
        source = self._source
        with suppress(Exception):
            path = Path(file_and_page(self._name)[0])
            file: Any = io.BytesIO(source) if isinstance(source, bytes) else path.open("rb")
            self._reader = pypdf.PdfReader(self._files.enter_context(file), strict=True)
            if not self._reader.is_encrypted and len(self._reader.pages) == self.count:
                self._pages, self.trailer = list(self._reader.pages), self._reader.trailer
                return
        self._mend()
        with clear_errors(self._name):
            self._pages, self.trailer = list(self._reader.pages), self._reader.trailer
            if len(self._pages) != self.count:
                raise ValueError("its list of pages is broken")

    def _load(self, old: IndirectObject) -> Any:
        if not self._mended:
            with suppress(Exception):
                return self._reader.get_object(old)
            self._mend()
        with clear_errors(self._name):
            return self._reader.get_object(old.idnum)

    def _mend(self) -> None:
        """Go on with the file as PDFium saw it when it drew the pages. Its copy is decrypted and
        repaired, and keeps the objects' numbers."""
        copy = self._files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        with opened(self._source) as (pages, _):
            cast(Pdf, pages).save_copy(copy)
            self._reader, self._mended = pypdf.PdfReader(copy), True
