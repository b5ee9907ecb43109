"""The one rule for every output.

It appears whole or not at all, and never replaces a file that is not ours or is read-only. A
symbolic link is followed, a pipe or device is written into, and a replaced file keeps its mode.
"""

import mmap
import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from keras_str.errors import ConfigError, OutputError
from keras_str.system.staging import SUFFIX, staging_folder

StrPath = str | os.PathLike[str]


def check_output(path: StrPath, ours: bytes | None = None, folder: bool = False) -> None:
    """Raise if a file, or a `folder`, could not be written at `path`. Call it before the work.

    `ours` is a regular expression that an earlier output matches, and a mistyped input does not.
    """
    name, target = os.fspath(path), Path(os.path.realpath(path))
    with _blaming(path):
        with suppress(FileNotFoundError):
            mode = os.stat(path).st_mode
            if stat.S_ISDIR(mode) != folder:
                raise ConfigError(f"{name}: exists, and is {'not ' * folder}a folder")
            if not (mode & 0o222 and os.access(path, os.W_OK)):
                raise OutputError(f"{name}: is read-only")
            if _is_stream(path):
                return
            if folder and os.path.ismount(target):
                raise OutputError(f"{name}: is a mount point; name a new folder inside it")
            if ours and not folder and target.stat().st_size and not _holds(target, ours):
                raise ConfigError(f"{name}: exists, and is not an earlier output of this option")
        tempfile.TemporaryFile(dir=next(filter(Path.exists, target.parents))).close()


@contextmanager
def replacing(path: StrPath, keep_folder: bool = False) -> Iterator[Path]:
    """Yield a path to write a file or folder at; it becomes `path` if the block succeeds.

    With `keep_folder`, a folder with anything in it stays, and that is an error.
    """
    check_output(path, folder=os.path.isdir(path))
    target, is_stream = Path(os.path.realpath(path)), _is_stream(path)
    beside = Path(tempfile.gettempdir(), "keras-str") if is_stream else target
    with _blaming(path, spare_inputs=True), staging_folder(beside) as staging:
        yield (draft := staging / Path(os.path.abspath(path)).name)
        if is_stream:
            sys.stdout.flush()
            with draft.open("rb") as content, open(path, "ab") as stream:
                shutil.copyfileobj(content, stream)
            return
        if target.exists():
            _copy_permissions(target, draft)
        if not (draft.is_dir() and target.is_dir()):
            draft.replace(target)
        elif keep_folder and not is_vacant(target):
            raise ConfigError(f"{target}: another program wrote it meanwhile; nothing was replaced")
        else:
            _swap_folders(draft, target, staging)


def write_text(path: StrPath, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding, "backslashreplace", newline="")


def is_vacant(path: Path) -> bool:
    """Whether a folder can be written at `path` without losing anything."""
    return not path.exists() or (path.is_dir() and not any(path.iterdir()))


def _is_stream(path: StrPath) -> bool:
    """A pipe or a device, or the file that stdout or stderr was sent to, as by /dev/stdout."""
    with suppress(OSError):
        status = os.stat(path)
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)):
            return True
        return any(os.path.samestat(status, os.fstat(number)) for number in (1, 2))
    return False


def _holds(path: Path, pattern: bytes) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return bool(re.search(pattern, content, re.DOTALL))


def _copy_permissions(old: Path, new: Path) -> None:
    if sys.platform != "win32":
        for owner in (old.stat().st_uid, -1):  # only root may give a file away
            with suppress(OSError):
                os.chown(new, owner, old.stat().st_gid)
    with suppress(OSError):  # some file systems have no modes
        shutil.copymode(old, new)


def _swap_folders(draft: Path, target: Path, staging: Path) -> None:
    """That takes two steps. In between, the old one lies where no clean-up would remove it."""
    previous = staging.with_suffix(".previous")
    try:
        target.rename(previous)
        draft.rename(target)
    finally:
        if previous.exists():
            previous.rename(draft if target.exists() else target)


@contextmanager
def _blaming(path: StrPath, spare_inputs: bool = False) -> Iterator[None]:
    """Name the output in an error. One that names a file outside the draft is about an input."""
    try:
        yield
    except OSError as error:
        is_input = spare_inputs and error.filename and SUFFIX not in str(error.filename)
        if isinstance(error, OutputError) or is_input:
            raise
        cause = error.strerror or error
        raise OutputError(f"{os.fspath(path)}: cannot be written: {cause}") from error
