"""Images whose file names are their labels, with or without TRDG's numbers."""

import logging
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from keras_str.data.formats.source import Source
from keras_str.data.sample import Sample
from keras_str.errors import DataError
from keras_str.images.decoding import SUFFIXES
from keras_str.text.files import clean_label

NUMBER_LAST = re.compile(r"(?P<label>.+)_(?P<number>[0-9]+)", re.S)
NUMBER_FIRST = re.compile(r"(?P<number>[0-9]+)_(?P<label>.+)", re.S)
log = logging.getLogger(__name__)


def read(source: Source) -> Iterator[Sample]:
    path = source.path
    files = [path] if path.is_file() else path.rglob("*")
    images = sorted(
        (file for file in files if _is_image(file, path)), key=lambda file: (file.parent, file.name)
    )
    for folder, group in groupby(images, lambda image: image.parent):
        listed = list(group)
        stems = {image.stem for image in listed}
        masks = {f"{stem}_mask" for stem in stems}
        listed = [image for image in listed if image.stem not in masks]
        labels = _labels([image.stem for image in listed], folder)
        log.info("%s: labelled %r, and the others likewise", listed[0], labels[0])
        yield from (Sample(str(i), i, clean_label(t)) for i, t in zip(listed, labels, strict=True))


def _is_image(file: Path, root: Path) -> bool:
    is_hidden = any(part.startswith((".", "__MACOSX")) for part in file.relative_to(root).parts)
    return file.suffix.lower() in SUFFIXES and not is_hidden and file.is_file()


def _labels(stems: list[str], folder: Path) -> list[str]:
    """A number is taken off only if every name in the folder has one in that place."""
    matches = (
        [m for s in stems if (m := form.fullmatch(s))] for form in (NUMBER_LAST, NUMBER_FIRST)
    )
    fitting = [found for found in matches if len(found) == len(stems)]
    if not fitting and 2 * sum(bool(NUMBER_LAST.fullmatch(stem)) for stem in stems) > len(stems):
        odd = next(stem for stem in stems if not NUMBER_LAST.fullmatch(stem))
        log.warning("%s: most names end in _NUMBER, which stays since %r does not", folder, odd)
    if len(fitting) == 2:  # TRDG counts from 0
        fitting = [f for f in fitting if {int(m["number"]) for m in f} == set(range(len(f)))]
        if len(fitting) != 1:
            raise DataError(
                f"{folder}: in names such as {stems[0]!r}, either number could be part of the "
                "label; list the images and their labels in a gt.txt"
            )
    return [match["label"] for match in fitting[0]] if fitting else stems
