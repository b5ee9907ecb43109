"""The input pipelines alone, as `train.py` runs them.

taskset -c 0 python -m benchmarks.pipeline WORDS PHOTOS [KEY=VALUE]...
"""

import sys
import tempfile
import time
from collections import deque
from itertools import islice
from pathlib import Path

from keras_str.config.loading import parse_overrides
from keras_str.training.run import prepare_run

SECONDS = 15
# Each batch is taken once the shuffle buffer is full, and the photos have been decoded.
WARM_UP = {"words": 30, "squares": 120, "squares of uncached photos": 10}


def main() -> None:
    words, photos, *settings = sys.argv[1:]
    for name, preset, overrides in (
        ("words", "default", {"train": words, "line": None}),
        ("squares", "detector", {"train": photos}),
        ("squares of uncached photos", "detector", {"train": photos, "photo_cache": 0}),
    ):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            run = prepare_run(preset, folder / "run", overrides | parse_overrides(settings), folder)
            batches = iter(run.data.stream(run.model, 0, 0, run.devices))
            deque(islice(batches, WARM_UP[name]), 0)
            count, started, own = 0, time.perf_counter(), time.process_time()
            while (seconds := time.perf_counter() - started) < SECONDS:
                count += len(next(batches)[0])
            cost = 1000 * (time.process_time() - own) / count
            print(f"{name}: {count / seconds:.0f} a second; {cost:.3f} ms each in this process")
            del batches


if __name__ == "__main__":
    main()
