"""What this machine's CPU offers."""

import functools
import os
from pathlib import Path


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def cpu_flags() -> frozenset[str]:
    """Its instruction sets, as Linux names them. Elsewhere, none."""
    file = Path("/proc/cpuinfo")
    return frozenset(file.read_text().split() if file.exists() else ())
