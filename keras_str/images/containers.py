"""Opening an encoded image, or one page of a TIFF or PDF, with decoders that run no code."""

import functools
import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any, BinaryIO, NamedTuple

from PIL import Image, ImageSequence, UnidentifiedImageError

from keras_str.images.pixels import MAX_PIXELS

USUAL = ("JPEG", "PNG", "WEBP", "BMP", "TIFF", "GIF")
# These start another program, hand over to any other decoder, or have no decoder.
UNSAFE = {"EPS", "WMF", "IPTC", "FPX", "MIC", "BUFR", "GRIB", "HDF5", "MPEG"}
MAX_PAGES = 10_000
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
    is_pdf = file.read(1024).lstrip().startswith(b"%PDF-")
    file.seek(0)
    if is_pdf:
        with _pdfium_lock, _pdf(file) as document:
            yield Pages(len(document), functools.partial(_pdf_page, document))
    else:
        image = _pillow(file)
        frames = _tiff_pages(image) if image.format == "TIFF" else [image.tell()]
        yield Pages(len(frames), functools.partial(_frame, image, frames))


def _pillow(file: BinaryIO) -> Image.Image:
    with suppress(UnidentifiedImageError):
        return Image.open(file, formats=USUAL)
    Image.init()  # slow, since it imports every plugin
    try:
        return Image.open(file, formats=[name for name in Image.ID if name not in UNSAFE])
    except UnidentifiedImageError:
        import pi_heif  # not registered, which would change all of Pillow

        file.seek(0)
        if not pi_heif.is_supported(file):
            raise
        return pi_heif.HeifImageFile(file)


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


@contextmanager
def _pdf(file: BinaryIO) -> Iterator[Any]:
    import pypdfium2

    with closing(pypdfium2.PdfDocument(file.read())) as document:
        yield document


def _pdf_page(document: Any, index: int) -> Image.Image:
    page = document[index]
    scale = min(PDF_DPI / 72, math.sqrt(MAX_PIXELS / 4 / max(math.prod(page.get_size()), 1)))
    return page.render(scale).to_pil().convert("RGB")


def _renew_lock() -> None:
    global _pdfium_lock
    _pdfium_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)
