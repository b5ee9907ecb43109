"""FUNSD's JSON file for each form. Each entity is a block, whose words are in reading order."""

from collections.abc import Iterator
from dataclasses import replace

from keras_str.data.formats.boxes.per_photo import read_photos
from keras_str.data.formats.boxes.shapes import rectangle
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo


def recognises(source: Source) -> bool:
    return source.suffix == ".json" and source.has_json_keys("form")


def read(source: Source) -> Iterator[Photo]:
    return read_photos(source, (".json",), recognises, _boxes)


def _boxes(file: Source) -> Iterator[Box]:
    line = -1
    with file.expecting("FUNSD"):
        for block, entity in enumerate(file.json["form"]):
            previous = None
            for word in entity["words"]:
                box = rectangle(word["box"], word["text"].strip() or "###")
                line += previous is None or not _follows_on_its_line(box, previous)
                yield (previous := replace(box, line=line, block=block))


def _follows_on_its_line(box: Box, previous: Box) -> bool:
    """It lies further right, and they share half of the lower one's height."""
    (start, end), (last_start, last_end) = box.points, previous.points
    shared = min(end[1], last_end[1]) - max(start[1], last_start[1])
    lower = min(end[1] - start[1], last_end[1] - last_start[1])
    return bool(start[0] >= last_start[0] and shared >= lower / 2)
