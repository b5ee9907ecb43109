"""From any array, bit depth or transparency to opaque 8-bit pixels."""

import numpy as np
from PIL import Image

from keras_str.errors import ImageError

MAX_PIXELS = 64_000_000


def check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise ImageError(f"{width}×{height} is over the limit of {MAX_PIXELS:,} pixels")
    if not width * height:
        raise ImageError(f"has no pixels ({width}×{height})")


def from_array(pixels: np.ndarray) -> Image.Image:
    if pixels.ndim == 3 and pixels.shape[0] in (1, 3, 4) and pixels.shape[2] > 4:  # PyTorch's order
        pixels = np.moveaxis(pixels, 0, -1)
    if pixels.ndim == 3 and pixels.shape[2] == 1:
        pixels = pixels[..., 0]
    if pixels.ndim not in (2, 3) or (pixels.ndim == 3 and pixels.shape[2] not in (2, 3, 4)):
        raise ImageError(
            f"expected an array of (height, width) or (height, width, 1 to 4 channels); "
            f"received shape {pixels.shape}"
        )
    check_size(pixels.shape[1], pixels.shape[0])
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


def to_opaque(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):
        return from_array(np.asarray(image))
    if image.has_transparency_data:
        return _flatten(image.convert("RGBA"))
    return image if image.mode in ("L", "RGB") else image.convert("RGB")


def _flatten(image: Image.Image) -> Image.Image:
    """Put light ink on black and dark ink on white, so that neither vanishes."""
    luma, alpha = np.moveaxis(np.asarray(image.convert("LA"), np.float32), -1, 0)
    light_ink = (luma * alpha).sum() > 127.5 * alpha.sum()
    ground = Image.new("RGBA", image.size, "black" if light_ink else "white")
    return Image.alpha_composite(ground, image).convert("RGB")
