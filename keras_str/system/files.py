"""Writing files so that an interruption never leaves half of one."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from keras_str.errors import ConfigError

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(target: StrPath, keep_folder: bool = False) -> Iterator[Path]:
    """Yield a path to write a file or folder at; it becomes `target` if the block succeeds.

    With `keep_folder`, a folder with anything in it stays, and that is an error.
    """
    target = Path(os.path.abspath(target))
    target.parent.mkdir(parents=True, exist_ok=True)
    staging = Path(
        tempfile.mkdtemp(prefix=f".{target.name}.", suffix=".partial", dir=target.parent)
    )
    draft = staging / target.name
    try:
        yield draft
        if keep_folder and target.is_dir() and not is_vacant(target):
            raise ConfigError(f"{target}: another program wrote it meanwhile; nothing was replaced")
        if draft.is_dir() and target.is_dir() and not keep_folder:
            # Folders cannot be swapped in one step, so the old one outlives the rename.
            previous = staging.with_suffix(".previous")
            target.rename(previous)
            draft.rename(target)
            shutil.rmtree(previous)
        else:
            if draft.is_dir() and target.is_dir():
                target.rmdir()  # on Windows, a rename cannot replace even an empty folder
            draft.replace(target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def write_text(target: StrPath, text: str, encoding: str = "utf-8") -> None:
    with replacing(target) as draft:
        draft.write_text(text, encoding, "backslashreplace", newline="")


def refuse_foreign(path: StrPath, mark: str) -> None:
    """Raise if `path` is a file without `mark` near its start: a mistyped input, most likely."""
    if os.path.isfile(path):
        with open(path, "rb") as file:
            head = file.read(1024)
        if head and mark.encode() not in head:
            raise ConfigError(
                f"{os.fspath(path)}: exists, and is not an earlier output of this option"
            )


def is_vacant(path: Path) -> bool:
    """Whether a folder can be written at `path` without losing anything."""
    return not path.exists() or (path.is_dir() and not any(path.iterdir()))
