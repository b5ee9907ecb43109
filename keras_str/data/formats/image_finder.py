"""Finding the image that a label file names, though the file was written on another system."""

import functools
import os
import re
import unicodedata
from collections import defaultdict
from pathlib import Path
from urllib.parse import parse_qs, unquote

from keras_str.errors import DataError
from keras_str.images.decoding import SUFFIXES
from keras_str.images.sources import PAGE, file_and_page

IMAGE_SUFFIX = "(?i:" + "|".join(map(re.escape, sorted(SUFFIXES))) + ")(?:#page=[0-9]+)?"
UPLOAD = re.compile(r"/data/(upload|local-files)/|(https?|s3|gs|azure-blob)://")
# No system has longer paths, and the search for one would take long.
MAX_PATH = 4096


class ImageFinder:
    def __init__(self, label_file: Path) -> None:
        folder = label_file.parent
        below = [folder / name for name in ("images", "imgs", label_file.stem)]
        self._folder = Path(os.path.abspath(folder))
        self._roots = [folder, *filter(Path.is_dir, below), self._folder.parent]
        if self._folder.name.lower() == "annotations":  # COCO's layout
            images, subset = self._folder.parent / "images", label_file.stem.rpartition("_")[2]
            self._roots += filter(Path.is_dir, (images, images / subset, images.with_name(subset)))
        self._label_file, self._names_of = label_file, dict[Path, str]()
        self._listing = functools.lru_cache(maxsize=64)(_listing)

    def find(self, *names: str) -> Path:
        """The file that the first of `names` to fit means; if none does, where it was expected."""
        if len(names[0].strip()) > MAX_PATH:
            return self._roots[0] / names[0][:MAX_PATH]
        names = (names[0], *_as_uploaded(names[0])) if UPLOAD.match(names[0]) else names
        # Outside Windows, a backslash may also be part of a name.
        written = (_as_written(root, names[0]) for root in self._roots if "\\" in names[0])
        literal = next(filter(None, written), None)
        found = literal or self._first([name.strip().replace("\\", "/") for name in names])
        is_guess = len(set(names)) > 1 and os.path.isfile(found)
        if is_guess and (other := self._names_of.setdefault(found, names[0])) != names[0]:
            raise DataError(f"{self._label_file}: {other} and {names[0]} would both be {found}")
        return found

    def _first(self, relatives: list[str]) -> Path:
        for relative in relatives:
            page = PAGE.fullmatch(relative)
            if found := self._file(relative):
                return found
            if page and (found := self._file(page[1])):
                return Path(f"{found}#page={page[2]}")
        return self._roots[0] / relatives[-1]

    def has(self, name: str) -> bool:
        return os.path.isfile(file_and_page(str(self.find(name)))[0])

    def _file(self, relative: str) -> Path | None:
        # A path may start further up, if it leads down through the label file's own folders.
        above = (up.parent for up in self._folder.parents if relative.startswith(f"{up.name}/"))
        for locate in (_as_written, self._loosely):
            for root in self._roots:
                if found := locate(root, relative):
                    self._roots = [root]  # a namesake in another folder is another image
                    return found
            if found := next(filter(None, (_as_written(root, relative) for root in above)), None):
                return found
        return None

    def _loosely(self, path: Path, relative: str) -> Path | None:
        for part in Path(relative).parts:
            actual = part if part in ("..", "/") else self._listing(path).get(_folded(part))
            if actual is None:
                return None
            path /= actual
        return path if os.path.isfile(path) else None


def _as_uploaded(address: str) -> list[str]:
    """An address's ever shorter ends, and then its name without Label Studio's prefix."""
    path, _, query = address.partition("?")
    parts = parse_qs(query).get("d", [unquote(path).rpartition("://")[2]])[0].strip("/").split("/")
    ends = ["/".join(parts[start:]) for start in range(len(parts))]
    return [*ends, re.sub("^[0-9a-f]{8}-", "", parts[-1])]


def _as_written(root: Path, relative: str) -> Path | None:
    return path if os.path.isfile(path := root / relative) else None


def _listing(folder: Path) -> dict[str, str | None]:
    """Names by their folded form, and images by their stem too. None where two files share one."""
    whole, stems, uploaded = (defaultdict[str, list[str]](list) for _ in range(3))
    for name in os.listdir(folder) if os.path.isdir(folder) else ():
        folded = _folded(os.fsencode(name).decode(errors="replace"))  # whatever the locale
        stem, suffix = os.path.splitext(folded)
        whole[folded].append(name)
        if suffix in SUFFIXES:
            stems[stem].append(name)
            # As a web server stores it.
            uploaded[re.sub(r"[^-\w.]", "", folded.replace(" ", "_"))].append(name)
    found = {**uploaded, **stems, **whole}
    return {key: names[0] if len(names) == 1 else None for key, names in found.items()}


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold().replace("\xa0", " ")
