"""An image as a page: a JPEG's own bytes, or any other's pixels without loss."""

import math

import numpy as np
from PIL import Image

from keras_str.images.decoding import EXIF_ORIENTATION
from keras_str.images.pdf import DPI
from keras_str.images.pixels import to_opaque
from keras_str.reading.outputs.pdf.objects import Objects

LONGEST_SIDE = 14_400  # points; Acrobat opens no larger page
SPACES = {1: "/DeviceGray", 3: "/DeviceRGB", 4: "/DeviceCMYK"}
ICC_CHANNELS = {b"GRAY": 1, b"RGB ": 3, b"CMYK": 4}
# For each EXIF orientation, the matrix that sets the unit square upright.
UPRIGHT = {
    1: "1 0 0 1 0 0",
    2: "-1 0 0 1 1 0",
    3: "-1 0 0 -1 1 1",
    4: "1 0 0 -1 0 1",
    5: "0 -1 -1 0 1 1",
    6: "0 -1 1 0 0 1",
    7: "0 1 1 0 0 0",
    8: "0 1 -1 0 1 0",
}
PNG_UP = 2


def page_size(image: Image.Image) -> tuple[float, float]:
    """In points, once upright."""
    dpi = [float(value) for value in image.info.get("dpi", (0, 0))]
    if not all(1 < value < math.inf for value in dpi):  # Pillow gives 1 for a TIFF without any
        dpi = [DPI, DPI]
    width, height = 72 * image.width / dpi[0], 72 * image.height / dpi[1]
    if image.getexif().get(EXIF_ORIENTATION) in (5, 6, 7, 8):
        width, height = height, width
    scale = min(LONGEST_SIDE / max(width, height), 1)
    return width * scale, height * scale


def upright(image: Image.Image) -> str:
    return UPRIGHT.get(image.getexif().get(EXIF_ORIENTATION, 1), UPRIGHT[1])


def add_jpeg(objects: Objects, image: Image.Image, data: bytes) -> str:
    # Pillow, like Photoshop, takes a JPEG's inks as inverted.
    inverted = {"/Decode": "[1 0 1 0 1 0 1 0]"} if image.mode == "CMYK" else {}
    return objects.stream(
        data, {**_entries(objects, image, 8), **inverted, "/Filter": "/DCTDecode"}
    )


def add_pixels(objects: Objects, image: Image.Image) -> str:
    mask = {}
    if image.mode.startswith("I;16"):
        bits, data = 16, np.asarray(image).astype(">u2").tobytes()
    else:
        if image.has_transparency_data:
            colours = image.convert("RGBA")
            mask = {"/SMask": add_pixels(objects, Image.fromarray(np.asarray(colours)[..., 3]))}
            image = colours.convert("RGB")
        elif image.mode not in ("1", "CMYK"):
            image = to_opaque(image)
        bits, data = 1 if image.mode == "1" else 8, image.tobytes()
    # The differences between rows compress far better than the rows.
    rows = np.frombuffer(data, np.uint8).reshape(image.height, -1)
    filtered = np.insert(rows, 0, PNG_UP, axis=1)
    filtered[1:, 1:] -= rows[:-1]
    shape = f"/Columns {image.width} /Colors {len(image.getbands())} /BitsPerComponent {bits}"
    predictor = {"/DecodeParms": f"<< /Predictor {10 + PNG_UP} {shape} >>"}
    return objects.deflated(filtered.tobytes(), _entries(objects, image, bits) | predictor | mask)


def _entries(objects: Objects, image: Image.Image, bits: int) -> dict[str, object]:
    channels, profile = len(image.getbands()), image.info.get("icc_profile") or b""
    space = SPACES[channels]
    if ICC_CHANNELS.get(profile[16:20]) == channels:
        space = f"[/ICCBased {objects.deflated(profile, {'/N': channels, '/Alternate': space})}]"
    return {
        "/Type": "/XObject",
        "/Subtype": "/Image",
        "/Width": image.width,
        "/Height": image.height,
        "/BitsPerComponent": bits,
        "/ColorSpace": space,
    }
