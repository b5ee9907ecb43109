"""The statistics and problems of a detector's data set."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from keras_str.data.check import RENDERED, Counts, digest, opened
from keras_str.data.datasets import Dataset
from keras_str.images.polygons import corners, thickness


@dataclass
class PhotoFindings(Counts):
    """`thicknesses` counts the words by the power of two at or below theirs, in pixels."""

    words: int = 0
    illegible: int = 0
    thicknesses: Counter[int] = field(default_factory=Counter)


def check_photos(dataset: Dataset, test_sets: list[Dataset]) -> PhotoFindings:
    findings, seen, tested = PhotoFindings(), dict[bytes, str](), dict[bytes, str]()
    for other in test_sets:
        tested |= {digest(image): p.name for p, image in opened(other.photos(), other) if image}
        other.skipped.report(other.path, len(tested))
    for photo, image in opened(dataset.photos(), dataset):
        findings.samples += 1
        if image is None:
            continue
        findings.usable += 1
        fingerprint, frame = digest(image), shapely.box(0, 0, *image.size)
        for known, kind in ((seen, "duplicate photos"), (tested, "photos also in a test set")):
            if fingerprint in known:
                findings.problems.add(kind, f"{photo.name} = {known[fingerprint]}")
        seen.setdefault(fingerprint, photo.name)
        if not photo.boxes and not RENDERED.fullmatch(photo.name):
            findings.problems.add(
                "photos without boxes, which teach that they show no text", photo.name
            )
        for number, box in enumerate(photo.boxes, 1):
            polygon = corners(box.points)
            if box.text is None:
                findings.illegible += 1
                continue
            findings.words += 1
            findings.thicknesses[2 ** int(np.log2(max(thickness(polygon), 1)))] += 1
            if fault := _fault(shapely.Polygon(polygon), frame):
                findings.problems.add(fault, box.name or f"{photo.name}:{number}")
    findings.skipped = dataset.skipped
    return findings


def _fault(shape: Any, frame: Any) -> str | None:
    if not shape.is_valid or not shape.area:
        return "polygons that cross themselves or have no area"
    return "boxes mostly outside their photo" if (shape & frame).area < shape.area / 2 else None
