"""Opening an encoded image, or the pages of a TIFF or PDF, with decoders that run no code."""

import io
import os
import time
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, Protocol

from PIL import Image, UnidentifiedImageError

from keras_str.images.tiff import Tiff

USUAL = ("JPEG", "PNG", "WEBP", "BMP", "TIFF", "GIF")
# These start another program, hand over to any other decoder, or have no decoder.
UNSAFE = {"EPS", "WMF", "IPTC", "FPX", "MIC", "BUFR", "GRIB", "HDF5", "MPEG"}
# A download or a mail can leave headers before a PDF's start, within this many bytes.
PDF_START, PDF_PREAMBLE = b"%PDF-", 65_536
# Finding a page takes time that follows the file's length, so the last few files stay parsed.
KEPT_FILES = 4
# A file's times are coarse, so they would not show a second change within this many seconds.
JUST_WRITTEN = 0.1


class Pages(Protocol):
    count: int

    def page(self, index: int) -> Image.Image:
        """Its pixels may not be loaded yet."""

    def close(self) -> None: ...


class _Picture:
    """An animation's later frames and a phone's depth maps are no pages."""

    count = 1

    def __init__(self, image: Image.Image) -> None:
        self._image = image

    def page(self, index: int) -> Image.Image:
        return self._image

    def close(self) -> None:
        pass


class _Borrowed:
    """Stands for the caller's file, so that kept pages hold none open between calls."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file

    def __getattr__(self, name: str) -> Any:
        return getattr(self.file, name)


_kept: OrderedDict[Hashable, tuple[_Borrowed, Pages]] = OrderedDict()


@contextmanager
def open_container(file: BinaryIO) -> Iterator[Pages]:
    key = _identity(file)
    # Taken out while in use, so that two threads never share one.
    kept = _kept.pop(key, None)
    borrowed, pages = kept or _parsed(_Borrowed(file))
    borrowed.file = file
    try:
        yield pages
    finally:
        entry = borrowed, pages
        if key is None or pages.count == 1 or _kept.setdefault(key, entry) is not entry:
            pages.close()
        elif len(_kept) > KEPT_FILES:
            with suppress(KeyError):  # other threads took them all meanwhile
                _, (_, oldest) = _kept.popitem(last=False)
                oldest.close()


def _identity(file: BinaryIO) -> Hashable:
    """What changes with its content, or None."""
    if isinstance(file, io.BytesIO):
        return None
    status = os.fstat(file.fileno())
    if abs(time.time() - status.st_mtime) < JUST_WRITTEN:
        return None
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _parsed(file: Any) -> tuple[_Borrowed, Pages]:
    with suppress(UnidentifiedImageError):
        image = Image.open(file, formats=USUAL)
        has_pages = image.format == "TIFF" and getattr(image, "is_animated", False)
        return file, Tiff(file) if has_pages else _Picture(image)
    file.seek(0)
    if (start := file.read(PDF_PREAMBLE).find(PDF_START)) >= 0:
        from keras_str.images.pdf import Pdf

        file.seek(start)
        return file, Pdf(io.BytesIO(file.read()) if start else file)
    Image.init()  # slow, since it imports every plugin
    try:
        image = Image.open(file, formats=[name for name in Image.ID if name not in UNSAFE])
    except UnidentifiedImageError:
        import pi_heif  # not registered, which would change all of Pillow

        file.seek(0)
        if not pi_heif.is_supported(file):
            raise
        image = pi_heif.HeifImageFile(file)
    return file, _Picture(image)
