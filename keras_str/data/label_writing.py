"""Saving readings as label files, for a person to correct and `train` to take back."""

import json
import logging
import os
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from keras_str.data.formats.boxes.paddle import PLACEHOLDERS
from keras_str.data.sample import Box
from keras_str.errors import ConfigError
from keras_str.images.polygons import corners
from keras_str.system.files import write_text
from keras_str.text.files import NOT_TEXT

TITLE = "# Model-labelled, the least confident first. Correct the text after each tab."
log = logging.getLogger(__name__)


def refuse_existing(path: Path) -> None:
    if path.exists():
        raise ConfigError(f"{path}: exists, and may hold corrections; choose another --labels")
    if path.suffix.lower() not in (".txt", ".tsv"):
        raise ConfigError(f"{path}: --labels needs a name that ends in .txt or .tsv")


def write_list(readings: Iterable[tuple[str, str, float]], path: Path) -> bool:
    """`readings` are `(image, text, confidence)`. Returns whether each got its line."""
    ranked = sorted(readings, key=lambda reading: reading[2])
    rows = [(_name(image, path.parent), _quoted(text)) for image, text, _ in ranked]
    return _write(rows, path, f"{TITLE}\n")


def write_paddle_labels(photos: Iterable[tuple[str, Iterable[Box]]], path: Path) -> bool:
    """As PPOCRLabel's Label.txt, whose paths start at the folder above it. Returns as above."""
    above = path.absolute().parent.parent
    rows = [
        (_name(image, above), f"[{', '.join(map(_paddle_entry, boxes))}]")
        for image, boxes in photos
    ]
    return _write(rows, path)


def _paddle_entry(box: Box) -> str:
    # A space tells a word that was really read from the placeholder that is spelt like it.
    text = json.dumps(f"{box.text}{' ' * (box.text in (*PLACEHOLDERS, '*'))}", ensure_ascii=False)
    # PPOCRLabel respells these as Python does, inside texts too, unless a letter is escaped.
    text = re.sub("true|false|null", lambda word: f"{word[0][:-1]}\\u{ord(word[0][-1]):04x}", text)
    points = _four_corners(box.points).round().astype(int).tolist()
    return f'{{"transcription": {text}, "points": {points}, "difficult": false}}'


def _four_corners(polygon: np.ndarray) -> np.ndarray:
    """PPOCRLabel cuts out only these. A curved word gets the rectangle along its two ends."""
    if len(polygon) == 4:
        return polygon
    middle = len(polygon) // 2
    x, y = polygon[middle - 1] + polygon[middle] - polygon[0] - polygon[-1]
    angle = np.arctan2(y, x)
    axes = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
    upright = polygon @ axes.T
    return corners(np.array([upright.min(axis=0), upright.max(axis=0)])) @ axes


def _write(rows: list[tuple[str, str]], path: Path, title: str = "") -> bool:
    lines = []
    for name, label in rows:
        if re.search(r"[\t\n\r]|\s$", name) or NOT_TEXT.search(name):
            log.error("%s: has no line for %r, a name that it cannot hold; rename it", path, name)
        else:
            lines.append(f"{name}\t{label}\n")
    refuse_existing(path)
    write_text(path, title + "".join(lines))
    return len(lines) == len(rows)


def _name(image: str, folder: Path) -> str:
    """Through real folders, since `..` from a link leads elsewhere than it seems to."""
    parent, file = os.path.split(image)
    try:
        name = os.path.relpath(os.path.join(os.path.realpath(parent), file), folder.resolve())
    except ValueError:  # another drive
        name = os.path.abspath(image)
    # Such a start would be taken for a comment, a quote or JSON, or be trimmed.
    is_unclear = re.match(r'[#"\[{\s\ufeff]', name)
    return "./" * bool(is_unclear) + name.replace(os.sep, "/")


def _quoted(text: str) -> str:
    """Only where the reader would take the text's own quotes for a CSV writer's."""
    is_unclear = text[:1] == text[-1:] == '"' and '""' in text[1:-1]
    return '"{}"'.format(text.replace('"', '""')) if is_unclear else text
