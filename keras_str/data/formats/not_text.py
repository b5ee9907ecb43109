"""Telling a label that is no text: a class, JSON or coordinates."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo, Sample
from keras_str.errors import DataError

NUMBER = r"-?\d+(?:\.\d+)?"
FRACTION = r"(?:[01]|[01]?\.\d+|\d(?:\.\d+)?e-\d+)"
THOUSANDS = r"\d{1,3}(?:,\d{3})+(?!\d)"
# How each kind of label starts.
NOT_TEXT = {
    "JSON": r"""[\[\s]*\{\s*["'][^"']+["']\s*:|\[\s*["'].*["']\s*\]$""",
    "a YOLO box without text": rf"\d+(?=.*\.\d)(?:\s+{FRACTION}(?!\S)){{4}}",
    "coordinates": rf"[\[(][\[(\s]*{NUMBER}(?:[\[\](),\s]+{NUMBER}){{3}}(?:[\])]+$|[\])]*,\W*\d)"
    rf"|(?!{THOUSANDS})(?:{NUMBER}(?:,{NUMBER}){{7}}|\d+,\d+,\d\d+,\d\d+(?:,|$))",
}
CLASS_NAME = re.compile(
    r"(text|word|line|text(line|box|region|block)|object|(licen[cs]e|number)?plate|sign|label"
    r"|number|digit|char|character|title|handwriting|ocr|文本|文字|车牌)s?"
)
# Real texts have capitals, digits or short words among them, and seldom repeat so often.
PLAIN_NAME, BOXES_PER_CLASS = re.compile(r"[a-z][a-z_ -]{2,}"), 1.5
log = logging.getLogger(__name__)


def mistaken_for_text(label: str) -> str | None:
    """What it evidently is instead."""
    return next((kind for kind, start in NOT_TEXT.items() if re.match(start, label[:200])), None)


def is_class_name(label: str) -> bool:
    return bool(CLASS_NAME.fullmatch("".join(filter(str.isalpha, label.lower()))))


def classes_among(photos: list[list[str]], are_likely: bool = False) -> set[str]:
    """For a field that may hold a class or a text. `photos` has each photo's labels.

    A set of only plain names needs one more sign of classes, such as that they `are_likely` there.
    Where most labels of a photo are usual names of classes, its others are classes too.
    """
    every = [label for labels in photos for label in labels if label != "###"]
    if all(map(PLAIN_NAME.fullmatch, distinct := set(every))) and (
        are_likely
        or len(every) >= BOXES_PER_CLASS * len(distinct)
        or any("_" in label or is_class_name(label) for label in distinct)
    ):
        return distinct
    classified = (labels for labels in photos if 2 * sum(map(is_class_name, labels)) > len(labels))
    return {label for labels in classified for label in labels}


def without_class(box: Box) -> Box:
    return replace(box, text=None, skip_reason=f"boxes with the class {box.text!r} and no text")


def only_text(entries: Iterable[Sample | Photo], source: Source) -> Iterator[Sample | Photo]:
    """Skips a crop whose label is no text, and raises if that is the very first."""
    for index, entry in enumerate(_transcribed_or_not(iter(entries), source)):
        if not (isinstance(entry, Sample) and (kind := mistaken_for_text(entry.label))):
            yield entry
        elif index:
            source.skipped.add(f"labels that are {kind}", f"{entry.name} ({entry.label!r:.60})")
        else:
            found = f"{kind}: {entry.label!r:.80}"
            raise DataError(f"{source.path}: the label of {entry.name} is {found}")


def _transcribed_or_not(
    entries: Iterator[Sample | Photo], source: Source
) -> Iterator[Sample | Photo]:
    """If no box has a text, the set is for detection, and all its boxes are words to find.

    Among transcribed boxes, one without text could be anything, so a detector ignores it.
    """
    held: list[Photo] = []
    for entry in entries:
        if isinstance(entry, Sample) or any(
            box.text and not is_class_name(box.text) for box in entry.boxes
        ):
            yield from (*held, entry)
            yield from entries
            return
        held.append(entry)
    boxes = [box for photo in held for box in photo.boxes if box.text or box.skip_reason]
    if not boxes or (len(boxes) == 1 and boxes[0].text):
        yield from held
        return
    log.warning(
        "%s: its boxes have no text, so they serve only a detector, which takes them all for "
        "words; a box's text belongs in a column, key or attribute called 'text'",
        source.path,
    )
    yield from (replace(photo, boxes=tuple(map(_untranscribed, photo.boxes))) for photo in held)


def _untranscribed(box: Box) -> Box:
    box = without_class(box) if box.text else box
    return replace(box, text="") if box.skip_reason else box
