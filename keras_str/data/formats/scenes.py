"""Whole photos with word boxes or polygons, as in ICDAR's `gt_img_N.txt`."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

import numpy as np

from keras_str.data.formats.common import NOT_A_SAMPLE, Options
from keras_str.data.sample import Sample
from keras_str.data.skipped import ILLEGIBLE
from keras_str.errors import DataError, ImageError
from keras_str.images.decoding import SUFFIXES, open_image
from keras_str.images.regions import crop_region
from keras_str.text.files import clean_label, read_lines

NUMBER = r"\s*-?\d+(?:\.\d+)?\s*"
QUOTED_BOX = re.compile(rf'((?:{NUMBER}[, ]){{4}}) *"(.*)"\s*')  # ICDAR 2013
SCRIPT = re.compile(
    r"(?:Latin|Arabic|Chinese|Japanese|Korean|Bangla|Hindi|Symbols|Mixed|None),(?=.)"
)


def photos_and_labels(path: Path) -> dict[Path, Path | None]:
    """Each `gt_NAME.txt`, with the photo `NAME` from the same folder or the one next to it."""
    folder = path if path.is_dir() else path.parent
    files = sorted([*folder.glob("*"), *folder.glob("*/*")])
    labels = [f for f in files if re.fullmatch(r"gt_.+\.txt", f.name, re.I) and path in (f, folder)]
    photos: dict[str, list[Path]] = {}
    for file in files if labels else ():
        if file.suffix.lower() in SUFFIXES:
            photos.setdefault(file.stem.lower(), []).append(file)
    pairs = {}
    for label in labels:
        found = photos.get(label.stem[3:].lower(), [])
        found = [photo for photo in found if photo.parent == label.parent] or found
        if len({photo.parent for photo in found}) > 1:
            places = ", ".join(map(str, found))
            raise DataError(f"{label}: could describe any of {places}; put it beside its photo")
        pairs[label] = found[0] if found else None
    return pairs


def read_scenes(path: Path, options: Options) -> Iterator[Sample]:
    for label_file, found in photos_and_labels(path).items():
        photo_file = found or label_file.with_name(f"{label_file.stem[3:]}.jpg")
        try:
            photo = open_image(photo_file)
        except ImageError:
            photo = None
        for number, line in read_lines(label_file, options.encoding):
            name = f"{label_file}:{number}"
            coordinates, label = _parse(line)
            if len(coordinates) < 4:
                options.skipped.add(NOT_A_SAMPLE, name)
            elif label == "###":
                options.skipped.add(ILLEGIBLE, name)
            elif photo is None:  # still a sample, so that it is counted as missing or corrupt
                yield Sample(name, photo_file, label)
            else:
                try:
                    yield Sample(
                        name, np.asarray(crop_region(photo, coordinates, options.crop)), label
                    )
                except ImageError:
                    options.skipped.add("regions outside their photo", name)


def _parse(line: str) -> tuple[list[float], str]:
    if match := QUOTED_BOX.fullmatch(line):
        label = re.sub(r'\\(["\\])', r"\1", match[2])
        return list(map(float, match[1].replace(",", " ").split())), clean_label(label)
    cells = line.split(",")
    numbers = list(takewhile(lambda cell: re.fullmatch(NUMBER, cell), cells[:-1]))
    # A label such as 1,000,000 looks like coordinates; those come in pairs above and below.
    group = 4 if cells[-1].strip()[:1].isdigit() else 2
    count = len(numbers) // group * group
    label = ",".join(cells[count:])
    script = SCRIPT.match(label)
    return list(map(float, numbers[:count])), clean_label(label[script.end() if script else 0 :])
