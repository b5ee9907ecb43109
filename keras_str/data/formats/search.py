"""From a path to the label files and folders in it, each with its format."""

import logging
import re
from pathlib import Path

from keras_str.data.formats.boxes.per_photo import find_photos, photos_in, photos_of
from keras_str.data.formats.crops import sidecars
from keras_str.data.formats.registry import FORMATS, PER_PHOTO, format_of
from keras_str.data.formats.source import Source
from keras_str.data.formats.tables.parquet import split_of
from keras_str.data.records.shards import MANIFEST, is_records
from keras_str.errors import DataError, NoLabelsError

LABEL_SUFFIXES = (".txt", ".tsv", ".csv", ".json", ".jsonl")
# Such files often lie about for other reasons, so they count only where nothing else does.
LAST_RESORTS = (".xml", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
USUAL_STEMS = ("gt", "labels", "label", "annotation", "annotations", "metadata")
NOT_LABELS = re.compile(r"readme|licen[cs]e|lexicon|filestate\.txt|\.|~\$", re.I)
MAX_NESTING = 6
# A format's name, and the file or folder to read in it.
Part = tuple[str, Path]
log = logging.getLogger(__name__)


def find_parts(source: Source) -> list[Part]:
    path = source.path
    if not path.exists():
        shards = [s for s in sorted(path.parent.glob("*.parquet")) if split_of(s) == path.name]
        if not shards:
            raise DataError(f"{path}: no such file or folder")
        return [("parquet", shard) for shard in shards]
    unlabelled: list[Path] = []
    if not (parts := _find(source, MAX_NESTING, unlabelled)):
        hint = "; if the images' names are their labels, pass --format names"
        raise NoLabelsError(
            f"{path}: found no label file ({', '.join(LABEL_SUFFIXES)}, .xml, .xlsx, "
            f".parquet), LMDB database or packed records{hint * bool(unlabelled)}"
        )
    for folder in (at for name, at in parts if unlabelled and name in PER_PHOTO):
        used = {photo.parent for photos in find_photos(folder).values() for photo in photos}
        used = {place.resolve() for place in used}
        unlabelled = [place for place in unlabelled if place.resolve() not in used]
    for folder in unlabelled[:3]:
        count = len(unlabelled)
        log.warning("%s: has images but no label file (1 of %d such folders)", folder, count)
    return parts


def _find(source: Source, depth: int, unlabelled: list[Path]) -> list[Part]:
    """Adds the folders that have images and no labels to `unlabelled`."""
    path, format = source.path, source.format
    if path.is_file():
        if (path.name == MANIFEST or path.suffix == ".tfrecord") and is_records(path.parent):
            return [("records", path.parent)]
        return [(format_of(source), path)]
    is_lmdb = (path / "data.mdb").is_file()
    if format and FORMATS[format].of_folder and (format != "lmdb" or is_lmdb):
        return [(format, path)]
    if is_records(path) or is_lmdb:
        return [("records" if is_records(path) else "lmdb", path)]
    files = _label_files(path, LABEL_SUFFIXES)
    usual = [file for file in files if file.stem.lower() in USUAL_STEMS]
    if len(usual) == 1 and (parts := _one_of(usual, source))[0][0] not in PER_PHOTO:
        return parts
    images, known = sidecars.label_files(path), len(unlabelled)
    name = None if format else _per_photo_format(source, [*files, *_label_files(path, (".xml",))])
    if name or any(images.values()):
        parts = [(name or "sidecars", path)]
    elif files:
        return _one_of(files, source)
    else:
        parts = []
        unlabelled += [path] * bool(images)
    inside = sorted(p for p in path.iterdir() if p.is_dir() and p.name[0] != ".") if depth else []
    if (path / "box").is_dir():  # SROIE, whose other folder has each receipt's total and date
        inside = [folder for folder in inside if folder.name not in ("entities", "key")]
    parts += (part for folder in inside for part in _find(source.at(folder), depth - 1, unlabelled))
    if not parts and (files := _label_files(path, LAST_RESORTS)):
        del unlabelled[known:]
        return _one_of(files, source)
    return parts


def _per_photo_format(folder: Source, files: list[Path]) -> str | None:
    """Of each kind of file, one is looked at: if possible one beside its photo, and not empty."""
    photos, examples = photos_in([folder.path] if files else []), dict[tuple[str, bool], Path]()
    candidates = [file for file in files if photos_of(file, photos)] or files
    for file in sorted(candidates, key=lambda file: file.stat().st_size < 8):
        examples.setdefault((file.suffix.lower(), file.name.lower().startswith("gt_")), file)
    sources = map(folder.at, examples.values())
    return next((name for s in sources for name, f in PER_PHOTO.items() if f.recognises(s)), None)


def _one_of(files: list[Path], folder: Source) -> list[Part]:
    files = [file for file in files if file.stem.lower() in USUAL_STEMS] or files
    if len(splits := list(dict.fromkeys(map(split_of, files)))) > 1:
        names = ", ".join(splits[:6])
        raise DataError(f"{folder.path}: holds several label files ({names}); name the one to use")
    return [part for file in files for part in _find(folder.at(file), 0, [])]


def _label_files(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    files = (p for p in folder.iterdir() if p.suffix.lower() in suffixes and p.is_file())
    return sorted(file for file in files if not NOT_LABELS.match(file.name))
