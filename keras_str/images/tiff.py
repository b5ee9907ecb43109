"""The pages of a TIFF, each found in constant time."""

import io
import mmap
from contextlib import nullcontext
from typing import Any

from PIL import ExifTags, Image, UnidentifiedImageError
from PIL.TiffImagePlugin import ImageFileDirectory_v2

from keras_str.errors import ImageError
from keras_str.images.pixels import check_size

MAX_PAGES = 10_000
SUBFILE_TYPE, THUMBNAIL_OR_MASK = 254, 0b101
BIG_TIFF = 43


class Tiff:
    """libtiff walks through all pages to find any but the first. So each page is decoded from a
    private view of the file, whose header says that it is the first."""

    def __init__(self, file: Any) -> None:
        file.seek(0)
        header = file.read(16)
        self._file, self._width = file, 8 if BIG_TIFF in header[2:4] else 4
        self._order: Any = "little" if header.startswith(b"II") else "big"
        self._offsets = _page_offsets(file, header[: 2 * self._width])
        self.count = len(self._offsets)

    def page(self, index: int) -> Image.Image:
        with self._view() as view:
            view.seek(self._width)
            view.write(self._offsets[index].to_bytes(self._width, self._order))
            try:
                image = Image.open(view, formats=["TIFF"])
            except UnidentifiedImageError:
                raise ValueError("the page's tags cannot be read") from None
            check_size(*image.size)
            load_tiff(image)
            return image.copy()  # which does not hold on to the view

    def close(self) -> None:
        pass

    def _view(self) -> Any:
        try:
            return _Mapped(self._file.fileno(), 0, access=mmap.ACCESS_COPY)
        except io.UnsupportedOperation:  # a BytesIO, which leaves the caller's bytes as they are
            return nullcontext(self._file)


def load_tiff(image: Image.Image) -> None:
    """Pillow turns a TIFF upright as it loads it, but not its resolution."""
    if image.getexif().get(ExifTags.Base.Orientation) in (5, 6, 7, 8) and "dpi" in image.info:
        image.info["dpi"] = image.info["dpi"][::-1]
    image.load()


class _Mapped(mmap.mmap):
    def getvalue(self) -> mmap.mmap:
        """Pillow hands this to libtiff, and would otherwise read the whole file."""
        return self


def _page_offsets(file: Any, header: bytes) -> list[int]:
    """Thumbnails and masks are no pages."""
    tags, is_page = ImageFileDirectory_v2(header), dict[int, bool]()
    while (offset := tags.next) and offset not in is_page:
        if len(is_page) == MAX_PAGES:
            raise ImageError(f"has over the limit of {MAX_PAGES:,} pages")
        file.seek(offset)
        tags.load(file)
        is_page[offset] = not tags.get(SUBFILE_TYPE, 0) & THUMBNAIL_OR_MASK
    return [offset for offset, kept in is_page.items() if kept] or list(is_page)[:1]
