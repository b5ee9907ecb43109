"""From any image to upright, opaque, 8-bit pixels."""

import io
import os
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from keras_str.errors import ImageError, MissingImageError

ImageSource = str | os.PathLike[str] | bytes | Image.Image | np.ndarray
FORMATS = ("JPEG", "PNG", "WEBP", "BMP", "TIFF", "GIF")
SUFFIXES = {".jpg", ".jpeg", ".jfif", ".png", ".webp", ".bmp", ".tif", ".tiff", ".gif"}
MAX_PIXELS = 64_000_000
EXIF_ORIENTATION = 0x0112


def open_image(source: ImageSource) -> Image.Image:
    """`source` as an upright, opaque, 8-bit image in mode L or RGB."""
    if isinstance(source, np.ndarray):
        return _to_opaque(_from_array(source))
    return _to_opaque(_upright(_decode(source)))


def portable_bytes(source: ImageSource) -> bytes:
    """JPEG or PNG bytes that any decoder turns into the pixels of `open_image(source)`."""
    if isinstance(source, str | os.PathLike | bytes):
        image = _decode(source)
        plain = image.mode in ("L", "RGB") and "transparency" not in image.info
        upright = image.getexif().get(EXIF_ORIENTATION, 1) == 1
        if image.format == "JPEG" and plain and upright:
            return source if isinstance(source, bytes) else Path(source).read_bytes()
        source = image
    buffer = io.BytesIO()
    Image.fromarray(np.asarray(open_image(source))).save(buffer, "PNG", compress_level=1)
    return buffer.getvalue()


def _decode(source: str | os.PathLike[str] | bytes | Image.Image) -> Image.Image:
    if not isinstance(source, str | os.PathLike | bytes | Image.Image):
        raise ImageError(
            f"expected a path, bytes, a PIL image or an array; received {type(source).__name__}"
        )
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the image"
    try:
        if isinstance(source, Image.Image):
            return _load(source, name)
        with io.BytesIO(source) if isinstance(source, bytes) else open(source, "rb") as file:
            if not file.read(1):
                raise ImageError(f"{name}: the file is empty")
            file.seek(0)
            return _load(Image.open(file, formats=FORMATS), name)
    except ImageError:
        raise
    except FileNotFoundError as error:
        raise MissingImageError(f"{name}: no such file") from error
    except UnidentifiedImageError as error:
        raise ImageError(f"{name}: not a JPEG, PNG, WebP, BMP, TIFF or GIF image") from error
    except Image.DecompressionBombError as error:
        raise ImageError(f"{name}: larger than the limit of {MAX_PIXELS:,} pixels") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        cause = getattr(error, "strerror", None) or f"damaged or cut short ({error})"
        raise ImageError(f"{name}: {cause}") from error


def _load(image: Image.Image, name: str) -> Image.Image:
    _check_size(*image.size, name)
    image.load()
    image.getexif()  # a TIFF reads its tags from the file, which is about to close
    return image


def _check_size(width: int, height: int, name: str) -> None:
    if width * height > MAX_PIXELS:
        raise ImageError(f"{name}: {width}×{height} is over the limit of {MAX_PIXELS:,} pixels")
    if not width * height:
        raise ImageError(f"{name}: has no pixels ({width}×{height})")


def _upright(image: Image.Image) -> Image.Image:
    turned = image.getexif().get(EXIF_ORIENTATION, 1) != 1
    return ImageOps.exif_transpose(image) if turned else image


def _from_array(pixels: np.ndarray) -> Image.Image:
    if pixels.ndim == 3 and pixels.shape[2] == 1:
        pixels = pixels[..., 0]
    if pixels.ndim not in (2, 3) or (pixels.ndim == 3 and pixels.shape[2] not in (2, 3, 4)):
        raise ImageError(
            f"expected an array of (height, width) or (height, width, 1 to 4 channels); "
            f"received shape {pixels.shape}"
        )
    _check_size(pixels.shape[1], pixels.shape[0], "the array")
    return Image.fromarray(pixels if pixels.dtype == np.uint8 else _to_8_bits(pixels))


def _to_8_bits(pixels: np.ndarray) -> np.ndarray:
    """Scale by the smallest usual range that holds the values: 0..1, -1..1, 8 bits or 16."""
    if pixels.dtype.kind not in "buif" or not np.isfinite(pixels).all():
        raise ImageError(f"expected finite numbers as pixels; received {pixels.dtype} values")
    low, high = float(pixels.min()), float(pixels.max())
    # The slack is for the overshoot that bicubic resizing leaves in float images.
    slack = 0.2 * (high - low)
    ranges = [(0, 1), (-1, 1), (0, 255), (0, 65535)]
    start, end = next(
        ((a, b) for a, b in ranges if low >= a - slack and high <= b + slack),
        (low, max(high, low + 1)),
    )
    scaled = (pixels.astype(np.float32) - start) * (255 / (end - start))
    return scaled.round().clip(0, 255).astype(np.uint8)


def _to_opaque(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):
        return _from_array(np.asarray(image))
    if image.has_transparency_data:
        return _flatten(image.convert("RGBA"))
    return image if image.mode in ("L", "RGB") else image.convert("RGB")


def _flatten(image: Image.Image) -> Image.Image:
    """Put light ink on black and dark ink on white, so that neither vanishes."""
    luma, alpha = np.moveaxis(np.asarray(image.convert("LA"), np.float32), -1, 0)
    light_ink = (luma * alpha).sum() > 127.5 * alpha.sum()
    ground = Image.new("RGBA", image.size, "black" if light_ink else "white")
    return Image.alpha_composite(ground, image).convert("RGB")
