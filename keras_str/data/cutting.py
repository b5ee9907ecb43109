"""Cutting a labelled photo into samples for a recogniser."""

from collections.abc import Iterator

import numpy as np
from PIL import Image

from keras_str.data.sample import Box, Photo, Sample
from keras_str.data.skipped import ILLEGIBLE, UNTRANSCRIBED, Skipped
from keras_str.errors import ImageError
from keras_str.images.decoding import open_image
from keras_str.images.polygons import signed_area
from keras_str.images.regions import Crop, crop_region


def cut_words(photo: Photo, crop: Crop, skipped: Skipped) -> Iterator[Sample]:
    try:
        picture = open_image(photo.image) if any(box.text for box in photo.boxes) else None
    except ImageError:
        picture = None
    for number, box in enumerate(photo.boxes, 1):
        name = box.name or f"{photo.name}:{number}"
        if not box.text:
            skipped.add(box.skip_reason or (ILLEGIBLE if box.text is None else UNTRANSCRIBED), name)
        elif picture is None:  # still a sample, so that it is counted as missing or corrupt
            yield Sample(name, photo.image, box.text)
        else:
            try:
                yield Sample(name, np.asarray(_cut(picture, box, crop)), box.text)
            except ImageError:
                skipped.add("regions outside their photo", name)


def _cut(picture: Image.Image, box: Box, crop: Crop) -> Image.Image:
    # Unrolling an anticlockwise polygon would mirror its word.
    points = np.roll(box.points[::-1], 1, axis=0) if signed_area(box.points) < 0 else box.points
    return crop_region(picture, points.round(6), "tight" if box.is_ordered else crop)
