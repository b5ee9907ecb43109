"""Opening an encoded image, or one page of a TIFF or PDF, with decoders that run no code."""

import functools
import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple

from PIL import Image, ImageSequence, UnidentifiedImageError

USUAL = ("JPEG", "PNG", "WEBP", "BMP", "TIFF", "GIF")
# These start another program, hand over to any other decoder, or have no decoder.
UNSAFE = {"EPS", "WMF", "IPTC", "FPX", "MIC", "BUFR", "GRIB", "HDF5", "MPEG"}
HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
MAX_PIXELS, MAX_PAGES = 64_000_000, 10_000
PDF_DPI = 200
SUBFILE_TYPE, THUMBNAIL_OR_MASK = 254, 0b101
_pdfium_lock = threading.RLock()  # PDFium has no locks of its own


class Pages(NamedTuple):
    """`open(index)` gives a page, whose pixels may not be loaded yet."""

    number: int
    open: Callable[[int], Image.Image]


@contextmanager
def open_container(file: BinaryIO) -> Iterator[Pages]:
    """An animation's later frames and a phone's depth maps are no pages."""
    head = file.read(1024)
    file.seek(0)
    if head[4:8] == b"ftyp" and head[8:12] in HEIF_BRANDS and b"avif" not in head[8:40]:
        yield Pages(1, lambda _: _heif(file))
    elif head.lstrip().startswith(b"%PDF-"):
        with _pdfium_lock, _pdf(file) as document:
            yield Pages(len(document), functools.partial(_pdf_page, document))
    else:
        image = _pillow(file)
        frames = _tiff_pages(image) if image.format == "TIFF" else [image.tell()]
        yield Pages(len(frames), functools.partial(_frame, image, frames))


def _pillow(file: BinaryIO) -> Image.Image:
    try:
        return Image.open(file, formats=USUAL)
    except UnidentifiedImageError:
        Image.init()  # slow, since it imports every plugin
        return Image.open(file, formats=[f for f in Image.ID if f not in (*USUAL, *UNSAFE, "HEIF")])


def _tiff_pages(image: Any) -> list[int]:
    pages = []
    for index, frame in enumerate(ImageSequence.Iterator(image)):
        if index == MAX_PAGES:
            raise ValueError(f"it has over {MAX_PAGES:,} pages")
        if not frame.tag_v2.get(SUBFILE_TYPE, 0) & THUMBNAIL_OR_MASK:  # type: ignore[attr-defined]
            pages.append(index)
    return pages or [0]


def _frame(image: Image.Image, frames: list[int], index: int) -> Image.Image:
    image.seek(frames[index])
    return image


def _heif(file: BinaryIO) -> Image.Image:
    from pi_heif.as_plugin import HeifImageFile  # not registered, which would change all of Pillow

    return HeifImageFile(file)


@contextmanager
def _pdf(file: BinaryIO) -> Iterator[Any]:
    import pypdfium2

    try:
        document = pypdfium2.PdfDocument(file.read())
        try:
            yield document
        finally:
            document.close()
    except pypdfium2.PdfiumError as error:
        raise ValueError(error) from error


def _pdf_page(document: Any, index: int) -> Image.Image:
    page = document[index]
    scale = min(PDF_DPI / 72, math.sqrt(MAX_PIXELS / 4 / max(math.prod(page.get_size()), 1)))
    return page.render(scale).to_pil().convert("RGB")


def _renew_lock() -> None:
    global _pdfium_lock
    _pdfium_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)
