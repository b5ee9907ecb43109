"""From any array, bit depth or transparency to opaque 8-bit pixels."""

from typing import Any

import numpy as np
from PIL import Image

from keras_str.errors import ImageError

MAX_PIXELS = 64_000_000
# How alike each two greys are. It falls so steeply that a few letters count beside a large box.
LIKENESS = np.exp(-np.abs(np.arange(256) - np.arange(256)[:, None]) / 12).astype(np.float32)
# The weight of ink that borders on other ink, such as the fill of an outlined letter.
INNER_INK = 0.01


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
    luma, alpha = np.moveaxis(np.asarray(image.convert("LA")), -1, 0)
    if alpha.min() == 255:
        return image.convert("RGB")
    shade = int(background_shade(luma, alpha * np.float32(1 / 255)))
    background = Image.new("RGBA", image.size, (shade, shade, shade, 255))
    return Image.alpha_composite(background, image).convert("RGB")


def background_shade(luma: Any, alpha: Any, ops: Any = np) -> Any:
    """The grey that stands out most from every ink: white behind dark ink, black behind light
    ink, and one in between for both. `ops` is NumPy or `keras.ops`.

    `luma` is `(height, width)` integers to 255, and `alpha` runs from 0 to 1.
    """
    barest = alpha
    for shift, axis in ((1, 0), (-1, 0), (1, 1), (-1, 1)):
        barest = ops.minimum(barest, ops.roll(alpha, shift, axis))

    def histogram(weights: Any) -> Any:
        counts = ops.bincount(ops.ravel(luma), ops.ravel(weights), 256)
        return counts / (ops.sum(counts) + 1e-6)

    # Only ink that borders on the background can vanish in it, however much a box or photo has.
    inks = histogram(alpha * (alpha - barest)) + INNER_INK * histogram(alpha)
    return 255 - ops.argmin(ops.sum(LIKENESS[::-1] * inks, axis=1))
