"""Whole photos with word boxes or polygons, as in ICDAR's `gt_img_N.txt`."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from keras_str.data.formats.boxes.shapes import make_box
from keras_str.data.formats.source import NOT_A_SAMPLE, Source
from keras_str.data.sample import Photo
from keras_str.errors import DataError
from keras_str.images.decoding import SUFFIXES
from keras_str.text.files import clean_label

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


def recognises(source: Source) -> bool:
    path = source.path
    return path.name.lower().startswith("gt_") and any(photos_and_labels(path).values())


def read(source: Source) -> Iterator[Photo]:
    for label_file, found in photos_and_labels(source.path).items():
        photo = found or label_file.with_name(f"{label_file.stem[3:]}.jpg")
        file, boxes = source.at(label_file), []
        for number, line in file.lines():
            name = f"{label_file}:{number}"
            coordinates, label = _parse(line)
            if len(coordinates) < 4:
                source.skipped.add(NOT_A_SAMPLE, name)
            else:
                with file.expecting("ICDAR", f"line {number}"):
                    boxes.append(make_box(coordinates, label, name))
        yield Photo(str(photo), photo, tuple(boxes))


def unescaped(text: str) -> str:
    """Between its quotes, ICDAR puts a backslash before a quote or a backslash."""
    return re.sub(r'\\(["\\])', r"\1", text)


def _parse(line: str) -> tuple[list[float], str]:
    if match := QUOTED_BOX.fullmatch(line):
        label = unescaped(match[2])
        return list(map(float, match[1].replace(",", " ").split())), clean_label(label)
    cells = line.split(",")
    numbers = list(takewhile(lambda cell: re.fullmatch(NUMBER, cell), cells[:-1]))
    # A label such as 1,000,000 looks like coordinates; those come in pairs above and below.
    group = 4 if cells[-1].strip()[:1].isdigit() else 2
    count = len(numbers) // group * group
    label = ",".join(cells[count:])
    script = SCRIPT.match(label)
    return list(map(float, numbers[:count])), clean_label(label[script.end() if script else 0 :])
