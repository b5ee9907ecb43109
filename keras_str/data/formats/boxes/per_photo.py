"""What the formats with a label file for each photo share: finding the files and their photos."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from keras_str.data.formats.source import Source
from keras_str.data.sample import Box, Photo
from keras_str.errors import DataError
from keras_str.images.decoding import SUFFIXES

# What ICDAR, Total-Text and CTW1500 put before the photo's name.
PREFIX = re.compile(r"^(?:(?:poly_)?gt_|000(?=\d{4}$))")
SPLIT = re.compile(r"(?<![a-z])(train|val|test)")


def read_photos(
    source: Source,
    suffixes: tuple[str, ...],
    recognises: Callable[[Source], bool],
    boxes_in: Callable[[Source], Iterable[Box]],
) -> Iterator[Photo]:
    """A file that has no photo and is not in the format either, such as a note, is no label."""
    for paths in label_files(source, suffixes):
        photos = find_photos(paths[0].parent)
        for file in map(source.at, paths):
            found = photos_of(file.path, photos)
            if len({photo.parent for photo in found}) > 1:
                places = ", ".join(map(str, found))
                raise DataError(f"{file.path}: could be for any of {places}; put it by its photo")
            if found or file.path == source.path or recognises(file):
                photo = found[0] if found else file.path.with_name(f"{_stems(file.path)[-1]}.jpg")
                yield Photo(str(photo), photo, tuple(boxes_in(file)))


def label_files(source: Source, suffixes: tuple[str, ...]) -> Iterator[list[Path]]:
    """Those of each folder. Subfolders count if the user named the format."""
    if source.path.is_file():
        yield [source.path]
        return
    for folder in sorted(source.path.glob("**/")) if source.format else [source.path]:
        files = [f for f in _visible(folder) if f.suffix.lower() in suffixes and f.is_file()]
        if files := [file for file in files if PREFIX.match(file.name.lower())] or files:
            yield files


def find_photos(folder: Path) -> dict[str, list[Path]]:
    """The photos of the label files in `folder`, by name. Only the nearest place with any counts.

    That is the folder itself, those next to it, or its namesake, as `images/train` is of
    `labels/train`. Further away, or in another split, a photo of the same name is another photo.
    """
    labels = [file for file in _visible(folder) if file.suffix.lower() not in SUFFIXES]
    above = folder.parent if folder.name not in ("", "..") else folder / ".."
    cousins = (f for f in (above / "..").resolve().glob("*/*/") if _is_named_like(f, folder))
    for places in ([folder], folder.glob("*/"), [above], above.glob("*/"), cousins):
        photos = photos_in(place for place in places if not _is_other_split(place, folder))
        if any(photos_of(label, photos) for label in labels):
            return photos
    return {}


def photos_in(folders: Iterable[Path]) -> dict[str, list[Path]]:
    """By their names in lower case, with the suffix and without."""
    photos = defaultdict(list)
    for file in (f for at in sorted(folders) for f in _visible(at) if f.suffix.lower() in SUFFIXES):
        photos[file.stem.lower()].append(file)
        photos[file.name.lower()].append(file)
    # A PDF is more likely what the photo was made from.
    return {name: sorted(files, key=lambda f: f.suffix == ".pdf") for name, files in photos.items()}


def photos_of(label_file: Path, photos: dict[str, list[Path]]) -> list[Path]:
    return next((photos[stem] for stem in _stems(label_file) if stem in photos), [])


def _stems(label_file: Path) -> tuple[str, str]:
    return (stem := label_file.stem.lower()), PREFIX.sub("", stem)


def _is_named_like(folder: Path, other: Path) -> bool:
    return folder.name.lower() == other.absolute().name.lower()


def _is_other_split(folder: Path, other: Path) -> bool:
    own, others = ({*SPLIT.findall(at.name.lower())} for at in (folder, other))
    return bool(own and others and own.isdisjoint(others))


def _visible(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*"))
