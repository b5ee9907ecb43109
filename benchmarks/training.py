"""The input pipeline and the trainer beside the bare training step, and memory over a long run.

python -m benchmarks.training [throughput|memory]
"""

import csv
import logging
import sys
import tempfile
from collections import deque
from itertools import islice
from pathlib import Path

from benchmarks.measuring import resident_megabytes, seconds_for
from keras_str.data.records.shards import write_records
from keras_str.synth.generate import generate, make_renderer
from keras_str.system.backend import tensorflow
from keras_str.training.run import prepare_run, train

BATCH, STEPS = 64, 100


def throughput(data: dict[str, str], folder: Path) -> None:
    trainer = prepare_run("compact", folder / "bare", data, folder)
    batches = iter(trainer.data.stream(trainer.model, 0, 0, trainer.devices))
    batch = next(batches)
    pipeline = 5 * STEPS * BATCH / seconds_for(lambda: deque(islice(batches, 5 * STEPS), 0))
    step = tensorflow().function(lambda: trainer.model.train_step(batch)["loss"])
    deque((step() for _ in range(10)), 0)
    bare = STEPS * BATCH / seconds_for(lambda: [float(step()) for _ in range(STEPS)])

    train("compact", folder / "run", {**data, "steps": 3 * STEPS, "validate_every": STEPS})
    rows = list(csv.DictReader((folder / "run/log.csv").read_text().splitlines()))
    whole = sum(float(row["images_per_second"]) for row in rows[1:]) / 2  # the first one traces
    print(f"bare step of the compact model: {bare:.0f} images/s")
    print(f"input pipeline, augmenting: {pipeline:.0f} images/s, {pipeline / bare:.1f} times that")
    print(
        f"train.py between validations: {whole:.0f} images/s, {whole / bare:.0%} of it", flush=True
    )


class MemoryAtValidation(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage().startswith("step"):
            print(record.getMessage().split(" (")[0], f"{resident_megabytes():.0f} MB", flush=True)


def memory(data: dict[str, str], folder: Path) -> None:
    """A leak would be per step, so a narrow model on small batches shows it sooner."""
    log = logging.getLogger("keras_str")
    log.addHandler(MemoryAtValidation())
    log.setLevel(logging.INFO)
    small = {"encoder.width": 0.25, "sequence.units": 16, "batch_size": 8, "precision": "float32"}
    train("compact", folder / "long", {**data, **small, "steps": 10_000, "validate_every": 1000})


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, data = Path(name), {}
        for key, count in (("train", 10_000), ("val", 200)):
            data[key] = str(
                write_records(generate(make_renderer(seed=count), count), folder / key).folder
            )
        for part in sys.argv[1:] or ("throughput", "memory"):
            {"throughput": throughput, "memory": memory}[part](data, folder)


if __name__ == "__main__":
    main()
