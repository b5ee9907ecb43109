"""From the files and folders that `read` is given to the images in them."""

import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path

from keras_str.errors import ConfigError
from keras_str.images.decoding import SUFFIXES, page_names
from keras_str.images.sources import file_and_page
from keras_str.system.terminal import track

MANY_FILES = 1000
log = logging.getLogger(__name__)


def list_images(arguments: list[str], output: Path | None = None) -> tuple[list[str], bool]:
    """A name for every image and page, and whether a folder was unreadable or held none.

    An earlier `output` that lies in a folder is left out.
    """
    files, problems = list[str](), list[str]()
    for name in arguments:
        known = len(problems)
        found = list(_images_in(name, problems)) if os.path.isdir(name) else [name]
        if output and output.exists():
            if _is_file(file_and_page(name)[0], output):
                raise ConfigError(f"{output}: is an input too; name another file to write")
            found = [path for path in found if not _is_file(path, output)]
        if not found and len(problems) == known:
            problems.append(f"{name}: holds no images")
        files += found
    for problem in problems:
        log.error("%s", problem)
    counted = track(files, "Counting pages", len(files)) if len(files) > MANY_FILES else files
    return [page for path in counted for page in page_names(path)], bool(problems)


def _is_file(path: str, other: Path) -> bool:
    return os.path.exists(path) and other.samefile(path)


def _images_in(
    folder: str, problems: list[str], above: frozenset[str] = frozenset()
) -> Iterator[str]:
    above |= {os.path.realpath(folder)}
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: _natural_order(entry.name))
    except OSError as error:
        problems.append(f"{folder}: {error.strerror}; its images are not read")
        return
    for entry in entries:
        if entry.name.startswith("."):
            continue
        # The listing knows a folder even where its parent may not be entered.
        if entry.is_dir(follow_symlinks=False) or os.path.isdir(entry):
            if os.path.realpath(entry) not in above:
                yield from _images_in(entry.path, problems, above)
        # Photos in a format that cannot be read are listed too, so that they are reported.
        elif os.path.splitext(entry.name)[1].lower() in {*SUFFIXES, ".jxl"}:
            yield entry.path


def _natural_order(name: str) -> str:
    """So that 2.jpg comes before 10.jpg."""
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(12), name)
