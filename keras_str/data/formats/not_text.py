"""Stopping where a layout was misunderstood, so that the labels are classes, JSON or numbers."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from keras_str.data.formats.source import Source
from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError

NUMBER = r"-?\d+(?:\.\d+)?"
FRACTION = r"(?:[01]|[01]?\.\d+|\d(?:\.\d+)?e-\d+)"
THOUSANDS = r"\d{1,3}(?:,\d{3})+(?!\d)"
# How each kind of label starts.
NOT_TEXT = {
    "JSON": r"""[\[\s]*\{\s*["'][^"']+["']\s*:|\[\s*["'].*["']\s*\]$""",
    "a YOLO box without text": rf"\d+(?=.*\.\d)(?:\s+{FRACTION}(?!\S)){{4}}",
    "coordinates": rf"[\[(][\[(\s]*{NUMBER}(?:[\[\],\s]+{NUMBER}|\), ?\({NUMBER}){{3}}"
    rf"|(?!{THOUSANDS})(?:{NUMBER}(?:,{NUMBER}){{7}}|\d+,\d+,\d\d+,\d\d+(?:,|$))",
}
CLASS_NAME = re.compile(r"(text|word|line|textline|object|(licen[cs]e|number)?plate)s?")


def mistaken_for_text(label: str) -> str | None:
    """What it evidently is instead."""
    return next((kind for kind, start in NOT_TEXT.items() if re.match(start, label[:200])), None)


def is_class_name(label: str) -> bool:
    return bool(CLASS_NAME.fullmatch("".join(filter(str.isalpha, label.lower()))))


def only_text(entries: Iterable[Sample | Photo], source: Source) -> Iterator[Sample | Photo]:
    """Skips a crop whose label is no text, and raises if that is the very first."""
    for index, entry in enumerate(_with_text_in_boxes(iter(entries), source)):
        if not (isinstance(entry, Sample) and (kind := mistaken_for_text(entry.label))):
            yield entry
        elif index:
            source.skipped.add(f"labels that are {kind}", f"{entry.name} ({entry.label!r:.60})")
        else:
            found = f"{kind}: {entry.label!r:.80}"
            raise DataError(f"{source.path}: the label of {entry.name} is {found}")


def _with_text_in_boxes(
    entries: Iterator[Sample | Photo], source: Source
) -> Iterable[Sample | Photo]:
    """Holds photos back until one shows a text, and raises if their boxes have only a class."""
    held: list[Photo] = []
    for entry in entries:
        if isinstance(entry, Sample) or any(
            b.text and not is_class_name(b.text) for b in entry.boxes
        ):
            return chain(held, [entry], entries)
        held.append(entry)
    boxes = [box for photo in held for box in photo.boxes if box.text or box.skip_reason]
    if not boxes or (len(boxes) == 1 and boxes[0].text):
        return held
    classes = ", ".join(sorted({repr(box.text) for box in boxes if box.text})[:5])
    raise DataError(
        f"{source.path}: its boxes have no text{f', only the class {classes}' * bool(classes)}; "
        "a box's text belongs in a column, key or attribute called 'text'"
    )
