"""Opening any supported data set, without being told which kind it is."""

import codecs
import logging
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from keras_str.config.base import suggest
from keras_str.data.formats import json_files, lists, lmdb_files, scenes, sidecars
from keras_str.data.formats.common import Options
from keras_str.data.records import MANIFEST, Records, is_records
from keras_str.data.sample import Sample
from keras_str.data.skipped import Skipped
from keras_str.errors import ConfigError, DataError
from keras_str.images.regions import Crop
from keras_str.system.files import StrPath
from keras_str.text.files import first_character

READERS: dict[str, Callable[[Path, Options], Iterable[Sample]]] = {
    "records": lambda path, options: Records(path),
    "lmdb": lmdb_files.read_lmdb,
    "list": lists.read_list,
    "table": lists.read_table,
    "icdar": lists.read_icdar,
    "mjsynth": lists.read_mjsynth,
    "json": json_files.read_json,
    "jsonl": json_files.read_json_lines,
    "sidecars": sidecars.read_sidecars,
    "scenes": scenes.read_scenes,
}
FOLDER_FORMATS = ("records", "lmdb", "sidecars", "scenes")
LABEL_SUFFIXES = (".txt", ".tsv", ".csv", ".json", ".jsonl")
USUAL_STEMS = ("gt", "labels", "label", "annotation", "annotations", "metadata")
NOT_LABELS = re.compile(r"readme|licen[cs]e|lexicon|\.", re.I)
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
        if format is not None and format not in READERS:
            raise ConfigError(f"unknown data format {format!r}; {suggest(format, READERS)}")
        try:
            codecs.lookup(encoding or "utf-8")
        except LookupError:
            raise ConfigError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
        if not self.path.exists():
            raise DataError(f"{self.path}: no such file or folder")
        self._options = Options(encoding, crop)
        self._unlabelled: list[Path] = []
        self.parts = self._find(self.path, format, MAX_NESTING)
        if not self.parts:
            raise DataError(
                f"{self.path}: found no label file ({', '.join(LABEL_SUFFIXES)}), LMDB database or "
                "packed records"
            )
        for folder in self._unlabelled[:3]:
            log.warning(
                "%s: has images but no label file; it is one of %d such folders",
                folder,
                len(self._unlabelled),
            )

    @property
    def skipped(self) -> Skipped:
        return self._options.skipped

    def __iter__(self) -> Iterator[Sample]:
        self._options.skipped = Skipped()
        for format, path in self.parts:
            samples = READERS[format](path, self._options)
            boxes = path.with_name(json_files.CHARACTER_BOXES) if path.is_file() else path
            if boxes != path and boxes.is_file():
                samples = json_files.with_character_boxes(samples, boxes)
            yield from samples

    def _find(self, path: Path, format: str | None, depth: int) -> list[tuple[str, Path]]:
        if path.is_file():
            if (path.name == MANIFEST or path.suffix == ".tfrecord") and is_records(path.parent):
                return [("records", path.parent)]
            return [(format or self._format_of(path), path)]
        if format in FOLDER_FORMATS and (format != "lmdb" or (path / "data.mdb").exists()):
            return [(format, path)]
        if is_records(path):
            return [("records", path)]
        if (path / "data.mdb").is_file():
            return [("lmdb", path)]
        files = _label_files(path)
        usual = [file for file in files if file.stem.lower() in USUAL_STEMS]
        if len(usual) == 1:
            return self._find(usual[0], format, depth)
        inside = sorted(p for p in path.iterdir() if p.is_dir() and p.name[0] != ".")
        photos, images = scenes.photos_and_labels(path), sidecars.label_files(path)
        parts = []
        if any(photos.values()):
            parts = [("scenes", path)]
            used = {file.parent for pair in photos.items() for file in pair if file}
            inside = [folder for folder in inside if folder not in used]
        elif any(images.values()):
            parts = [("sidecars", path)]
        elif len(files) > 1:
            names = ", ".join(file.name for file in (usual or files)[:6])
            raise DataError(f"{path}: holds several label files ({names}); name the one to use")
        elif files:
            return self._find(files[0], format, depth)
        elif images:
            self._unlabelled.append(path)
        below = (self._find(folder, format, depth - 1) for folder in inside if depth)
        return parts + [part for found in below for part in found]

    def _format_of(self, file: Path) -> str:
        suffix = file.suffix.lower()
        if suffix in (".mdb", ".json", ".jsonl"):
            return "lmdb" if suffix == ".mdb" else suffix[1:]
        if first_character(file, self._options.encoding) == "{":
            return "json"
        if file.name.lower().startswith("gt_") and any(scenes.photos_and_labels(file).values()):
            return "scenes"
        return lists.sniff(file, self._options)


def _label_files(folder: Path) -> list[Path]:
    files = (p for p in folder.iterdir() if p.suffix.lower() in LABEL_SUFFIXES and p.is_file())
    return sorted(file for file in files if not NOT_LABELS.match(file.name))
