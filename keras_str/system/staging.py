"""The hidden folder in which an output is drafted. A lock tells a live one from a killed run's."""

import re
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

SUFFIX, LOCK = ".partial", ".lock"
NAME = re.compile(rf"\.(.+)\.\w{{8}}\{SUFFIX}", re.DOTALL)


@contextmanager
def staging_folder(target: Path) -> Iterator[Path]:
    """A new folder beside `target`. Abandoned ones there are removed first."""
    target.parent.mkdir(parents=True, exist_ok=True)
    for other in target.parent.glob(f".*{SUFFIX}"):
        with suppress(OSError):  # it is locked, or another user's
            _remove_if_abandoned(other)
    folder = Path(tempfile.mkdtemp(SUFFIX, f".{target.name[:50]}.", target.parent))
    try:
        with open(folder / LOCK, "wb") as lock:
            with suppress(OSError):  # where there are no locks, no folder counts as abandoned
                _take(lock)
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def exiting_on_signals() -> Iterator[None]:
    """Let SIGTERM and SIGHUP unwind the stack as Ctrl-C does, so that drafts are removed."""
    taken: list[Any] = []
    if threading.current_thread() is threading.main_thread():
        known = (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP"))
        taken = [n for n in known if n and signal.getsignal(n) == signal.SIG_DFL]  # not nohup's
    for number in taken:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _remove_if_abandoned(folder: Path) -> None:
    if not (named := NAME.fullmatch(folder.name)) or folder.is_symlink():
        return
    names = {entry.name for entry in folder.iterdir()}
    if names <= {LOCK} and time.time() - folder.stat().st_mtime < 1:
        return  # its owner may be about to lock it
    if LOCK in names:
        with open(folder / LOCK, "r+b") as lock:
            _take(lock)
    if LOCK in names or names <= {named[1]}:  # versions without a lock left only the draft
        shutil.rmtree(folder)


def _take(lock: BinaryIO) -> None:
    """Raises OSError if it is taken. The system frees it when its holder dies."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
