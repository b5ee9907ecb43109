"""Cutting a small or skewed line out of its crop. `graph.text_band` is the same in a graph."""

from typing import Any, NamedTuple

import numpy as np
from PIL import Image

# Text that fills less of the height than this is worth cutting out.
SMALL = 0.55
# Room to leave: a share of the text's height above and below, and frames at each end.
MARGIN, END_FRAMES = 0.3, 2
THINNEST = 0.02


class TextBand(NamedTuple):
    """A strip of an image, in fractions of it. Its middle is at `y = middle + slope * x`."""

    left: Any
    right: Any
    middle: Any
    slope: Any
    height: Any

    def outward(self, x: Any, y: Any) -> tuple[Any, Any]:
        """From fractions of the band to fractions of the image."""
        x = self.left + x * (self.right - self.left)
        return x, self.middle + self.slope * x + (y - 0.5) * self.height


def fit_band(x: Any, top: Any, bottom: Any, frames: Any, ops: Any = np) -> tuple[TextBand, Any]:
    """The band around the frames at `x`, and whether to cut it. `ops` is NumPy or `keras.ops`."""
    middle, height, along = (top + bottom) / 2, ops.mean(bottom - top), x - ops.mean(x)
    slope = ops.sum(along * middle) / (ops.sum(along * along) + 1e-3)
    band = TextBand(
        ops.maximum(ops.min(x) - (END_FRAMES + 0.5) / frames, 0.0),
        ops.minimum(ops.max(x) + (END_FRAMES + 0.5) / frames, 1.0),
        ops.mean(middle) - slope * ops.mean(x),
        slope,
        height * (1 + 2 * MARGIN),
    )
    return band, (height > THINNEST) & (height < SMALL)


def find_band(extent: np.ndarray) -> TextBand | None:
    """`extent` is a line look's: the text's top and bottom at each frame."""
    (frames,) = np.nonzero(extent[:, 1] > extent[:, 0])
    top, bottom = extent[frames].T
    if (bottom - top).sum() >= SMALL * len(frames):  # no text, or text that is not small
        return None
    band, worthwhile = fit_band((frames + 0.5) / len(extent), top, bottom, len(extent))
    return band if worthwhile else None


def band_rows(band: TextBand, height: Any, width: Any, ops: Any = np) -> tuple[Any, Any]:
    """The band's columns in an image, and `(rows, columns)` places between the image's rows."""
    first = ops.floor(band.left * width)
    columns = ops.arange(first, ops.maximum(ops.ceil(band.right * width), first + 1))
    rows = ops.maximum(ops.ceil(band.height * height), 1.0)
    across = ops.arange(0.0, rows)[:, None] + 0.5 - rows / 2
    places = (band.middle + band.slope * (columns + 0.5) / width) * height + across - 0.5
    return ops.minimum(columns, width - 1), ops.clip(places, 0.0, height - 1)


def cut_band(image: Image.Image, band: TextBand) -> Image.Image:
    """Each column slides up or down, which levels the line and keeps every pixel's size."""
    pixels = np.asarray(image).reshape(image.height, image.width, -1)
    columns, places = band_rows(band, image.height, image.width)
    columns, above = columns.astype(np.int32), places.astype(np.int32)
    upper, lower = (
        pixels[rows, columns].astype(np.float32)
        for rows in (above, np.minimum(above + 1, image.height - 1))
    )
    blended = upper + (lower - upper) * (places - above).astype(np.float32)[..., None]
    cut = (blended + 0.5).astype(np.uint8)
    return Image.fromarray(cut[..., 0] if image.mode == "L" else cut)
