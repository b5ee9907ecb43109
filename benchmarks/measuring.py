"""What the benchmarks share."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

POOLED = ("iiit5k", "svt", "svtp", "cute80")


def seconds_for(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def run_python(*arguments: object) -> tuple[float, float]:
    """Run a fresh interpreter to its end: the seconds that it took, and its peak memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    # The kernel's own figure for a child starts at its parent's, so watch the child itself.
    status, peak = Path(f"/proc/{process.pid}/status"), 0
    while process.poll() is None:
        if match := re.search(r"VmHWM:\s+(\d+)", status.read_text()):
            peak = int(match[1])
        time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - started, peak / 1024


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
