"""The statistics and problems of a detector's data set."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from keras_str.data.check import digest
from keras_str.data.datasets import Dataset
from keras_str.data.skipped import Skipped
from keras_str.errors import ImageError
from keras_str.images.decoding import open_image
from keras_str.images.polygons import corners, thickness
from keras_str.system.terminal import track


@dataclass
class PhotoFindings:
    """`thicknesses` counts the words by the power of two at or below theirs, in pixels."""

    samples: int = 0
    usable: int = 0
    words: int = 0
    illegible: int = 0
    thicknesses: Counter[int] = field(default_factory=Counter)
    skipped: Skipped = field(default_factory=Skipped)
    problems: Skipped = field(default_factory=Skipped)

    def as_dict(self) -> dict[str, Any]:
        tallies = {"skipped": self.skipped.as_dict(), "problems": self.problems.as_dict()}
        return {**vars(self), **tallies}


def check_photos(dataset: Dataset, test_sets: list[Dataset]) -> PhotoFindings:
    findings, seen, tested = PhotoFindings(), dict[bytes, str](), dict[bytes, str]()
    for other in test_sets:
        for photo in other.photos():
            try:
                tested[digest(open_image(photo.image))] = photo.name
            except ImageError as error:
                other.skipped.add_image(photo, error)
        other.skipped.report(other.path, len(tested))
    for photo in track(dataset.photos(), f"Checking {dataset.path}"):
        findings.samples += 1
        try:
            image = open_image(photo.image)
        except ImageError as error:
            dataset.skipped.add_image(photo, error)
            continue
        findings.usable += 1
        mark, frame = digest(image), shapely.box(0, 0, *image.size)
        for twins, kind in ((seen, "duplicate photos"), (tested, "photos also in a test set")):
            if mark in twins:
                findings.problems.add(kind, f"{photo.name} = {twins[mark]}")
        seen.setdefault(mark, photo.name)
        if not photo.boxes:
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
