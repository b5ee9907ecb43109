"""Packing leaves only upright, opaque images, so OpenCV can open them. It is the quickest."""

import cv2
import numpy as np

from keras_str.errors import ImageError


def decode_packed(encoded: bytes, mode: int) -> np.ndarray:
    """`mode` is one of OpenCV's. Colours come as blue, green, red."""
    pixels = cv2.imdecode(np.frombuffer(encoded, np.uint8), mode | cv2.IMREAD_IGNORE_ORIENTATION)
    if pixels is None:
        raise ImageError("a packed image is damaged; pack its data set again")
    return pixels
