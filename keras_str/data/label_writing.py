"""Saving readings as label files, for a person to correct and `train` to take back."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from keras_str.data.sample import Box
from keras_str.errors import ConfigError, DataError
from keras_str.system.files import write_text

TITLE = "# Model-labelled, the least confident first. Correct the text after each tab."


def refuse_existing(path: Path) -> None:
    if path.exists():
        raise ConfigError(f"{path}: exists, and may hold corrections; choose another --labels")
    if path.suffix.lower() not in (".txt", ".tsv"):
        raise ConfigError(f"{path}: --labels needs a name that ends in .txt or .tsv")


def write_list(readings: Iterable[tuple[str, str, float]], path: Path) -> None:
    """`readings` are `(image, text, confidence)`."""
    ranked = sorted(readings, key=lambda reading: reading[2])
    _write([TITLE, *(f"{_name(i, path.parent)}\t{_quoted(text)}" for i, text, _ in ranked)], path)


def write_paddle_labels(photos: Iterable[tuple[str, Iterable[Box]]], path: Path) -> None:
    """As PPOCRLabel's Label.txt, whose paths start at the folder above it."""

    def entry(box: Box) -> dict[str, object]:
        points = box.points.round().astype(int).tolist()
        return {"transcription": box.text, "points": points, "difficult": False}

    above = path.absolute().parent.parent
    lines = (
        f"{_name(image, above)}\t{json.dumps(list(map(entry, boxes)), ensure_ascii=False)}"
        for image, boxes in photos
    )
    _write(lines, path)


def _write(lines: Iterable[str], path: Path) -> None:
    text = "".join(f"{line}\n" for line in lines)
    refuse_existing(path)
    write_text(path, text)


def _name(image: str, folder: Path) -> str:
    """Through real folders, since `..` from a link leads elsewhere than it seems to."""
    parent, file = os.path.split(image)
    try:
        name = os.path.relpath(os.path.join(os.path.realpath(parent), file), folder.resolve())
    except ValueError:  # another drive
        name = os.path.abspath(image)
    if not name.isprintable():
        raise DataError(f"{image}: a label file cannot hold this name; rename the image")
    return "./" * name.startswith(("#", '"', "[", "{", " ")) + name.replace(os.sep, "/")


def _quoted(text: str) -> str:
    """Only where the reader would take the text's own quotes for a CSV writer's."""
    is_unclear = text[:1] == text[-1:] == '"' and '""' in text[1:-1]
    return '"{}"'.format(text.replace('"', '""')) if is_unclear else text
