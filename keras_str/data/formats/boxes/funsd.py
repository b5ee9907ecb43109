"""FUNSD's JSON file for each form. Its words are taken, and not the phrases that they make."""

from collections.abc import Iterator

from keras_str.data.formats.boxes.per_photo import read_photos
from keras_str.data.formats.boxes.shapes import rectangle
from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo


def recognises(source: Source) -> bool:
    return source.suffix == ".json" and source.has_json_keys("form")


def read(source: Source) -> Iterator[Photo]:
    return read_photos(source, (".json",), recognises, _boxes)


def _boxes(file: Source) -> Iterator[Box]:
    with file.expecting("FUNSD"):
        for phrase in file.json["form"]:
            for word in phrase["words"]:
                yield rectangle(word["box"], word["text"].strip() or "###")
