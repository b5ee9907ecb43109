"""Opening any supported data set, without being told which kind it is."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

from keras_str.config.base import suggest
from keras_str.data.cutting import cut_words
from keras_str.data.formats.boxes import icdar, labelme
from keras_str.data.formats.crops import sidecars
from keras_str.data.formats.not_text import only_text
from keras_str.data.formats.registry import FORMATS, format_of
from keras_str.data.formats.source import Source
from keras_str.data.formats.tables import json_files, parquet
from keras_str.data.records.shards import MANIFEST, is_records
from keras_str.data.sample import Photo, Sample
from keras_str.data.skipped import Skipped
from keras_str.errors import ConfigError, DataError, NoLabelsError
from keras_str.images.regions import Crop
from keras_str.system.files import StrPath

LABEL_SUFFIXES = (".txt", ".tsv", ".csv", ".json", ".jsonl")
# Such files often lie about for other reasons, so they count only where nothing else does.
LAST_RESORTS = (".xml", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
USUAL_STEMS = ("gt", "labels", "label", "annotation", "annotations", "metadata")
NOT_LABELS = re.compile(r"readme|licen[cs]e|lexicon|filestate\.txt|\.|~\$", re.I)
MAX_NESTING = 6
log = logging.getLogger(__name__)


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
        shards = [] if self.path.exists() else sorted(self.path.parent.glob("*.parquet"))
        shards = [shard for shard in shards if parquet.split_of(shard) == self.path.name]
        if not self.path.exists() and not shards:
            raise DataError(f"{self.path}: no such file or folder")
        self._source, self._crop = Source(self.path, encoding, format), crop
        self._unlabelled: list[Path] = []
        self.parts = [("parquet", s) for s in shards] or self._find(self.path, MAX_NESTING)
        if not self.parts:
            hint = "; if the images' names are their labels, pass --format names"
            raise NoLabelsError(
                f"{self.path}: found no label file ({', '.join(LABEL_SUFFIXES)}, .xml, .xlsx, "
                f".parquet), LMDB database or packed records{hint * bool(self._unlabelled)}"
            )
        for folder in self._unlabelled[:3]:
            count = len(self._unlabelled)
            log.warning("%s: has images but no label file (1 of %d such folders)", folder, count)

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

    def _find(self, path: Path, depth: int) -> list[tuple[str, Path]]:
        source, format = self._source.at(path), self._source.format
        if path.is_file():
            if (path.name == MANIFEST or path.suffix == ".tfrecord") and is_records(path.parent):
                return [("records", path.parent)]
            return [(format_of(source), path)]
        is_lmdb = (path / "data.mdb").is_file()
        if format and FORMATS[format].of_folder and (format != "lmdb" or is_lmdb):
            return [(format, path)]
        if is_records(path) or is_lmdb:
            return [("records" if is_records(path) else "lmdb", path)]
        files = _label_files(path)
        usual = [file for file in files if file.stem.lower() in USUAL_STEMS]
        if len(usual) == 1 and (parts := self._find(usual[0], depth))[0][0] != "labelme":
            return parts
        inside = sorted(p for p in path.iterdir() if p.is_dir() and p.name[0] != ".")
        photos, images = icdar.photos_and_labels(path), sidecars.label_files(path)
        parts = []
        if any(photos.values()):
            parts = [("scenes", path)]
            used = {file.parent for pair in photos.items() for file in pair if file}
            inside = [folder for folder in inside if folder not in used]
        elif any(images.values()):
            parts = [("sidecars", path)]
        elif not format and any(labelme.files_in(source)):
            parts = [("labelme", path)]
        elif files:
            return self._one_of(files)
        unlabelled = len(self._unlabelled)
        if images and not parts:
            self._unlabelled.append(path)
        parts += (p for folder in inside if depth for p in self._find(folder, depth - 1))
        if not parts and (files := _label_files(path, LAST_RESORTS)):
            del self._unlabelled[unlabelled:]
            return self._one_of(files)
        return parts

    def _one_of(self, files: list[Path]) -> list[tuple[str, Path]]:
        files = [file for file in files if file.stem.lower() in USUAL_STEMS] or files
        if len(splits := list(dict.fromkeys(map(parquet.split_of, files)))) > 1:
            names = ", ".join(splits[:6])
            raise DataError(
                f"{files[0].parent}: holds several label files ({names}); name the one to use"
            )
        return [part for file in files for part in self._find(file, 0)]


def _label_files(folder: Path, suffixes: tuple[str, ...] = LABEL_SUFFIXES) -> list[Path]:
    files = (p for p in folder.iterdir() if p.suffix.lower() in suffixes and p.is_file())
    return sorted(file for file in files if not NOT_LABELS.match(file.name))
