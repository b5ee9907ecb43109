"""Opening any supported data set, without being told which kind it is."""

from collections.abc import Iterator
from pathlib import Path

from keras_str.config.base import suggest
from keras_str.data.cutting import cut_words
from keras_str.data.formats.not_text import only_text
from keras_str.data.formats.registry import FORMATS
from keras_str.data.formats.search import find_parts
from keras_str.data.formats.source import Source
from keras_str.data.formats.tables import json_files
from keras_str.data.sample import Photo, Sample
from keras_str.data.skipped import Skipped
from keras_str.errors import ConfigError, DataError
from keras_str.images.regions import Crop
from keras_str.system.files import StrPath


class Dataset:
    """The samples at a path: a label file, a folder with one, or a folder of such folders.

    Iterating streams them. Afterwards `skipped` counts the entries that were no samples.
    """

    def __init__(
        self,
        path: StrPath,
        format: str | None = None,
        encoding: str | None = None,
        crop: Crop = "rectangle",
    ) -> None:
        self.path = Path(path)
        if format is not None and format not in FORMATS:
            raise ConfigError(f"unknown data format {format!r}; {suggest(format, FORMATS)}")
        try:
            "".encode(encoding or "utf-8")
        except LookupError:
            raise ConfigError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
        self._source, self._crop = Source(self.path, encoding, format), crop
        self.parts = find_parts(self._source)

    @property
    def skipped(self) -> Skipped:
        return self._source.skipped

    def __iter__(self) -> Iterator[Sample]:
        for entry in self._entries():
            if isinstance(entry, Photo):
                yield from cut_words(entry, self._crop, self.skipped)
            else:
                yield entry

    def photos(self) -> Iterator[Photo]:
        """The whole photos, where iterating gives the words that are cut from them."""
        for entry in self._entries():
            if not isinstance(entry, Photo):
                raise DataError(
                    f"{self.path}: labels crops such as {entry.name}, but this needs whole photos "
                    "with a box around each word"
                )
            yield entry

    def _entries(self) -> Iterator[Sample | Photo]:
        self.skipped.clear()
        for format, path in self.parts:
            source = self._source.at(path)
            entries = FORMATS[format].read(source)
            boxes = path.with_name(json_files.CHARACTER_BOXES) if path.is_file() else path
            if boxes != path and boxes.is_file():
                entries = json_files.with_character_boxes(entries, Source(boxes))
            yield from entries if format in ("records", "lmdb") else only_text(entries, source)
