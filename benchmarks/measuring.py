"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path


def seconds_for(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def run_python(*arguments: object) -> tuple[float, float]:
    """Run a fresh interpreter to its end: the seconds that it took, and its peak memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def resident_megabytes() -> float:
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def write_rendered(folder: Path, count: int) -> list[tuple[str, str]]:
    """Rendered words as JPEG files: their names and labels."""
    from keras_str.synth.generate import generate, make_renderer

    folder.mkdir(exist_ok=True)
    entries = []
    for index, sample in enumerate(generate(make_renderer(), count)):
        assert isinstance(sample.image, bytes)
        (folder / f"{index}.jpg").write_bytes(sample.image)
        entries.append((f"{index}.jpg", sample.label))
    return entries


def write_labels(path: Path, entries: Iterable[tuple[str, str]]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{name}\t{label}\n" for name, label in entries)
    return path
