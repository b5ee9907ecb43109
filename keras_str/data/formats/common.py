"""What the readers share: their options, the names of columns, and finding image files."""

import functools
import os
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from keras_str.data.skipped import Skipped
from keras_str.images.decoding import SUFFIXES
from keras_str.images.regions import Crop

IMAGE_SUFFIX = "(?i:" + "|".join(map(re.escape, sorted(SUFFIXES))) + ")"
# In order of preference, where a table has several.
IMAGE_KEYS = (
    "imagepath",
    "imgpath",
    "filepath",
    "path",
    "filename",
    "imagefile",
    "imagename",
    "imgname",
    "image",
    "img",
    "file",
    "name",
)
LABEL_KEYS = (
    "label",
    "text",
    "words",
    "word",
    "transcription",
    "groundtruth",
    "gt",
    "labels",
    "identity",
)
NOT_A_SAMPLE = "lines without an image and a label"


@dataclass
class Options:
    encoding: str | None = None
    crop: Crop = "rectangle"
    skipped: Skipped = field(default_factory=Skipped)


def find_key(names: Iterable[str], wanted: tuple[str, ...]) -> str | None:
    """The preferred one of `names` that spells a `wanted` key, in any case and spacing."""
    plain = {re.sub(r"[\W_]", "", name).lower(): name for name in names}
    return next((plain[key] for key in wanted if key in plain), None)


class ImageFinder:
    """Resolves the names in a label file, which may have been written on another system."""

    def __init__(self, label_file: Path) -> None:
        folder = label_file.parent
        below = [folder / name for name in ("images", "imgs", label_file.stem)]
        self._roots = [folder, *filter(Path.is_dir, below), folder.absolute().parent]
        self._listing = functools.lru_cache(maxsize=64)(_listing)

    def find(self, name: str) -> Path:
        """The file that `name` means; if there is none, where it was expected."""
        relative = name.strip().replace("\\", "/")
        for look in (_as_written, self._ignoring_case_and_accents):
            for root in self._roots:
                if found := look(root, relative):
                    self._roots = [root]  # a namesake in another folder is another image
                    return found
        return self._roots[0] / relative

    def _ignoring_case_and_accents(self, path: Path, relative: str) -> Path | None:
        for part in Path(relative).parts:
            actual = part if part in ("..", "/") else self._listing(path).get(_folded(part))
            if actual is None:
                return None
            path /= actual
        return path


def _as_written(root: Path, relative: str) -> Path | None:
    return path if os.path.isfile(path := root / relative) else None


def _listing(folder: Path) -> dict[str, str | None]:
    """Names by their folded form; None where two files share one."""
    names: dict[str, str | None] = {}
    for name in os.listdir(folder) if os.path.isdir(folder) else ():
        folded = _folded(os.fsencode(name).decode(errors="replace"))  # whatever the locale
        names[folded] = None if folded in names else name
    return names


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
