"""Saving pages in the format that a file's name asks for."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import repeat
from pathlib import Path

from keras_str.errors import ConfigError, ImageError
from keras_str.images.decoding import upright_size
from keras_str.images.sources import ImageSource
from keras_str.reading.outputs.hocr import Hocr
from keras_str.reading.outputs.pdf.document import SearchablePdf
from keras_str.reading.result import Page
from keras_str.system.files import StrPath, check_output, replacing

Document = SearchablePdf | Hocr
FORMATS: dict[str, type[Document]] = {".pdf": SearchablePdf, ".hocr": Hocr}


def save_pages(
    pages: Iterable[Page], path: StrPath, images: Iterable[ImageSource] | None = None
) -> None:
    """Write one searchable `.pdf` or `.hocr` file, a page at a time.

    A PDF shows the file at each page's `path`, or else `images`, one for each page.
    """
    sources = repeat(None) if images is None else images
    with writing(path) as document:
        for page, image in zip(pages, sources, strict=images is not None):
            source = page.path if image is None else image
            if source is not None and not all(page.size):  # a page that the caller made
                page = replace(page, size=upright_size(source))
            document.add(page, source)


def check_document(path: StrPath) -> type[Document]:
    """Raise if the file could not be written. Returns its format."""
    kind = FORMATS.get(Path(path).suffix.lower())
    if kind is None:
        raise ConfigError(f"{os.fspath(path)}: the name must end in {' or '.join(FORMATS)}")
    check_output(path, kind.OURS)
    return kind


@contextmanager
def writing(path: StrPath) -> Iterator[Document]:
    """An `ImageError` from the document's `add` leaves it fit for the next page."""
    kind = check_document(path)
    with replacing(path) as draft, draft.open("wb") as file, closing(kind(file)) as document:
        yield document
        if not document.count:
            raise ImageError(f"{os.fspath(path)}: not written, since no page was read")
        document.finish()
