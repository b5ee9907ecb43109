"""From any image to upright, opaque, 8-bit pixels."""

import io
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, ImageSequence, UnidentifiedImageError

from keras_str.errors import ImageError, MissingImageError
from keras_str.images.containers import Pages, open_container
from keras_str.images.pixels import MAX_PIXELS, check_size, from_array, to_opaque
from keras_str.images.sources import ImageSource, file_and_page, page_name, plain_source
from keras_str.images.tiff import load_tiff

SUFFIXES = {
    f".{suffix}"
    for suffix in """jpg jpeg jfif jpe mpo png apng webp bmp dib tif tiff gif heic heif hif avif jp2
    j2k jpf jpx pbm pgm ppm pnm tga pcx psd qoi sgi ras dds ico xbm xpm pdf""".split()
}
EXIF_ORIENTATION = 0x0112
log = logging.getLogger(__name__)


def open_image(source: ImageSource) -> Image.Image:
    """`source` as an upright, opaque, 8-bit image in mode L or RGB."""
    source = plain_source(source)
    if isinstance(source, np.ndarray):
        with clear_errors("the array"):
            return to_opaque(from_array(source))
    return to_opaque(_upright(_decode(source)))


def open_pages(source: ImageSource) -> Iterator[Image.Image]:
    """Every page of a TIFF or PDF, or else the one image, each as `open_image` gives it."""
    source = plain_source(source)
    if isinstance(source, str | bytes):
        with opened(source) as (pages, asked):
            for number in range(1, pages.count + 1) if asked is None else [asked]:
                yield open_image(_load(pages.page(number - 1)))
    elif isinstance(source, Image.Image) and source.format == "TIFF":
        yield from (open_image(page.copy()) for page in ImageSequence.Iterator(source))
    else:
        yield open_image(source)


def page_names(path: str | os.PathLike[str]) -> list[str]:
    """A name for each page, or `path` if it has one. Whoever opens that reports any error."""
    path = os.fspath(path)
    with suppress(ImageError):
        if os.path.isfile(path):  # a pipe can be read only once
            with opened(path) as (pages, _):
                if pages.count > 1:
                    return [page_name(path, number) for number in range(1, pages.count + 1)]
    return [path]


def upright_size(source: ImageSource) -> tuple[int, int]:
    """That of `open_image`, for most formats without decoding. (0, 0) if it is unreadable."""
    source = plain_source(source)
    if not isinstance(source, str | bytes):
        return open_image(source).size
    with suppress(ImageError), opened(source) as (pages, asked):
        image = pages.page((asked or 1) - 1)
        if image.format == "TIFF":  # Pillow turns these itself
            return _upright(_load(image)).size
        on_its_side = image.getexif().get(EXIF_ORIENTATION, 1) in (5, 6, 7, 8)
        return (image.height, image.width) if on_its_side else image.size
    return 0, 0


def portable_bytes(source: ImageSource, kept: tuple[str, ...] = ("JPEG",)) -> bytes:
    """Bytes, as PNG or in a `kept` format, that any decoder turns into `open_image(source)`."""
    source = plain_source(source)
    if isinstance(source, str | bytes):
        image = _decode(source)
        plain = image.mode in ("L", "RGB") and "transparency" not in image.info
        upright = image.getexif().get(EXIF_ORIENTATION, 1) == 1
        if image.format in kept and plain and upright:
            return (
                source if isinstance(source, bytes) else Path(file_and_page(source)[0]).read_bytes()
            )
        source = image
    buffer = io.BytesIO()
    Image.fromarray(np.asarray(open_image(source))).save(buffer, "PNG", compress_level=1)
    return buffer.getvalue()


def stored_image(source: Image.Image | np.ndarray) -> Image.Image:
    """With its own mode and transparency, and not yet turned by its EXIF orientation."""
    return open_image(source) if isinstance(source, np.ndarray) else _decode(source)


def _decode(source: str | bytes | Image.Image) -> Image.Image:
    name = source if isinstance(source, str) else "the image"
    if isinstance(source, Image.Image):
        with clear_errors(name):
            return _load(source)
    with opened(source) as (pages, asked):
        if asked is None and pages.count > 1:
            log.warning(
                "%s: only the first of its %d pages is used; name another as FILE#page=2, or go "
                "through `keras_str.open_pages`",
                name,
                pages.count,
            )
        return _load(pages.page((asked or 1) - 1))


@contextmanager
def opened(source: str | bytes) -> Iterator[tuple[Pages, int | None]]:
    """Its pages, and the one that its name asks for."""
    name = source if isinstance(source, str) else "the image"
    path, page = file_and_page(name)
    with (
        clear_errors(name),
        io.BytesIO(source) if isinstance(source, bytes) else open(path, "rb") as given,
    ):
        file = given if given.seekable() else io.BytesIO(given.read())
        if not file.read(1):
            raise ImageError("the file is empty")
        file.seek(0)
        with open_container(file) as pages:
            if not 1 <= (1 if page is None else page) <= pages.count:
                raise ImageError(f"no such page, since it has {pages.count}")
            yield pages, page


@contextmanager
def clear_errors(name: str) -> Iterator[None]:
    try:
        yield
    except ImageError as error:
        raise ImageError(f"{name}: {error}") from None
    except FileNotFoundError as error:
        raise MissingImageError(f"{name}: no such file") from error
    except UnidentifiedImageError as error:
        raise ImageError(
            f"{name}: not a JPEG, PNG, HEIC, PDF or any other image that can be opened safely"
        ) from error
    except Image.DecompressionBombError as error:
        raise ImageError(f"{name}: larger than the limit of {MAX_PIXELS:,} pixels") from error
    except Exception as error:  # decoders let their parsers' own errors through
        cause = getattr(error, "strerror", None) or f"damaged or cut short ({error})"
        raise ImageError(f"{name}: {cause}") from error


def _load(image: Image.Image) -> Image.Image:
    check_size(*image.size)
    load_tiff(image) if image.format == "TIFF" else image.load()
    image.getexif()  # a TIFF reads its tags from the file, which is about to close
    return image


def _upright(image: Image.Image) -> Image.Image:
    turned = image.getexif().get(EXIF_ORIENTATION, 1) != 1
    return ImageOps.exif_transpose(image) if turned else image
