"""Trains a prepared job with JAX. In the unpacked folder, the same command resumes it.

tar -xf job.tar.gz && cd job && python3 -m recipe.gpu.train OUT [--minutes 8]
"""

import argparse
import io
import math
import pickle
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, count
from pathlib import Path
from time import monotonic
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax._src import compiler
from jax.extend.backend import get_backend
from jaxlib import xla_client

from keras_str.data.augment.crops import Arrays
from keras_str.system.ahead import map_within
from keras_str.system.cores import available_cores
from keras_str.system.files import replacing
from keras_str.system.workers import Workers
from keras_str.training import schedule
from keras_str.training.checkpoints import Checkpoint, Position, load_checkpoint, save_checkpoint
from recipe.gpu.feed import RUN, stored_batches
from recipe.gpu.job import JOB_FILE, Job, StepKey, step_key

CHECKPOINTS, LOG = Path("checkpoints"), Path("log.csv")
# No larger file comes back from that machine.
PART_BYTES = 16_000_000
# A GPU rounds to bfloat16 or TensorFloat-32 in other places than a CPU does.
TOLERANCE = 0.02


class Run:
    def __init__(self, job: Job, workers: int) -> None:
        self.job, self.settings, self.workers = job, job.config.training, workers
        self.feeders = Workers(stored_batches, workers)
        self.compilers = ThreadPoolExecutor(workers)
        self.programs = {
            key: self.compilers.submit(_compiled, s.program) for key, s in job.steps.items()
        }
        self.state, self.position = _on_device(job.state), Position()
        self.average: list[Any] = []

    def check(self) -> None:
        key, batch, expected = self.job.reference
        loss = float(self._execute(key, batch, _on_device(self.job.state))[0])
        print(f"{jax.devices()[0]}: the first loss is {loss:.4f}, and TensorFlow's {expected:.4f}")
        if not math.isclose(loss, expected, rel_tol=TOLERANCE):
            sys.exit("the step gives another result here, so it is not trained")

    def resume(self) -> None:
        if checkpoint := load_checkpoint(CHECKPOINTS):
            self.position, self.average = checkpoint.position, checkpoint.arrays["average"]
            for name, places in self.job.groups.items():
                for place, array in zip(places, checkpoint.arrays[name], strict=True):
                    self.state[place] = jnp.array(array)

    def train(self, out: Path, deadline: float) -> None:
        position, settings, batches = self.position, self.settings, None
        for program in self.programs.values():  # a schedule in minutes is for training alone
            program.result()
        logs, started = [], monotonic() - position.seconds
        while (progress := schedule.progress(settings, position)) < 1 and monotonic() < deadline:
            phase = schedule.phase_at(settings.phases, progress)
            if batches is None or phase != position.phase:
                position.phase, batches = phase, self._batches(phase)
            rate = schedule.learning_rate(settings.optimizer, progress)
            logs.append(self._step(next(batches), rate * settings.phases[phase].rate_scale))
            position.seconds = monotonic() - started
            if position.step % RUN == 0:  # reading a loss waits for the device
                self._refuse_divergence(logs[-1][:1])
            if position.step % settings.validate_every == 0:
                self._save(out, logs)
        self._save(out, logs)

    def _batches(self, phase: int) -> Iterator[Arrays]:
        skipped = self.position.step % RUN
        firsts = count(self.position.step - skipped, RUN)
        threads = ThreadPoolExecutor(self.workers)
        runs = map_within(threads, lambda at: self.feeders(phase, at), firsts, 2 * self.workers)
        try:
            yield from chain(next(runs)[skipped:], chain.from_iterable(runs))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _step(self, batch: Arrays, rate: float) -> list[Any]:
        position, decay = self.position, self.settings.averaging
        width = batch["line_pixels"].shape[2] if "line_pixels" in batch else 0
        self.state[self.job.rate_index] = jnp.array(np.float32(rate))
        results = self._execute(step_key(self.job.config, position.phase, width), batch, self.state)
        self.state = results[2 : 2 + len(self.state)]
        position.step += 1
        if decay and position.step % schedule.AVERAGE_EVERY == 0:
            weights = [self.state[place] for place in self.job.groups["model"]]
            self.average = schedule.averaged(self.average, weights, decay, position.step)
        return results[:2]

    def _execute(self, key: StepKey, batch: Arrays, state: list[Any]) -> list[Any]:
        """The step updates `state` in place, so those arrays cannot be used again."""
        step = self.job.steps[key]
        arrays = jax.device_put([batch[name] for name in step.inputs])
        return self.programs[key].result().execute(arrays + [state[i] for i in step.variables])

    def _refuse_divergence(self, arrays: list[Any]) -> None:
        if not all(np.isfinite(array).all() for array in arrays):
            sys.exit(f"diverged at step {self.position.step:,}; the files are from before that")

    def _save(self, out: Path, logs: list[Any]) -> None:
        """A checkpoint stays here. The weights and the log go to `out`."""
        position, groups = self.position, self.job.groups
        arrays = {name: [self.state[place] for place in places] for name, places in groups.items()}
        arrays = jax.device_get(arrays | {"average": self.average})
        self._refuse_divergence(arrays["model"])
        save_checkpoint(CHECKPOINTS, Checkpoint(position, arrays))
        if logs:
            loss, accuracy = np.mean(jax.device_get(logs), axis=0)
            row = f"{position.step},{position.seconds / 60:.2f},{loss:.5g},{100 * accuracy:.4g}\n"
            earlier = LOG.read_text() if LOG.exists() else "step,minutes,loss,accuracy\n"
            LOG.write_text(earlier + row)
            print(row, end="", flush=True)
            logs.clear()
        np.savez(packed := io.BytesIO(), *(arrays["average"] or arrays["model"]))
        whole = packed.getvalue()
        parts = [whole[at : at + PART_BYTES] for at in range(0, len(whole), PART_BYTES)]
        files = {f"weights.{number:02d}": part for number, part in enumerate(parts)}
        for name, content in (files | {LOG.name: LOG.read_bytes()}).items():
            with replacing(out / name) as draft:
                draft.write_bytes(content)


def _on_device(arrays: list[Any]) -> list[Any]:
    """Always copies."""
    return list(map(jnp.array, arrays))


def _compiled(program: str) -> Any:
    backend = get_backend()
    devices = xla_client.DeviceList(tuple(backend.devices()[:1]))
    return backend.compile_and_load(program, devices, compiler.get_compile_options(1, 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for the weights and the log")
    parser.add_argument("--minutes", type=float, default=math.inf, help="then save and stop")
    parser.add_argument("--workers", type=int, default=max(available_cores() - 1, 1))
    options = parser.parse_args()
    deadline = monotonic() + 60 * options.minutes
    jax.config.update("jax_enable_x64", True)  # the step counter is an int64
    run = Run(pickle.loads(Path(JOB_FILE).read_bytes()), options.workers)
    run.check()
    run.resume()
    run.train(options.out, deadline)
    print(f"{schedule.progress(run.settings, run.position):.0%} of the run is done")


if __name__ == "__main__":
    main()
