"""The training loop. It calls `train_step` itself, since `fit` fails on several workers."""

import logging
import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic
from typing import Any

import numpy as np
import tensorflow as tf

from keras_str.config import TrainingConfig
from keras_str.config.training import Phase
from keras_str.errors import Interrupted, TrainingError
from keras_str.model.network import Network
from keras_str.model.objective import skips_overflows
from keras_str.model.saving import save_model
from keras_str.system.terminal import progress_bar
from keras_str.system.workers import WORKER_LOST
from keras_str.training.checkpoints import Checkpoint, Position, load_checkpoint, save_checkpoint
from keras_str.training.devices import Devices
from keras_str.training.folder import RunFolder
from keras_str.training.photo_validation import PhotoValidator
from keras_str.training.schedule import AVERAGE_EVERY, averaged, learning_rate, phase_at, progress
from keras_str.training.sources import RunData
from keras_str.training.validation import Validator

# Each overflow halves the scale, from 2^15. A healthy run stays far above this.
LOWEST_LOSS_SCALE = 2.0**-10
log = logging.getLogger(__name__)


@dataclass
class Trainer:
    config: TrainingConfig
    model: Network
    data: RunData
    validator: Validator | PhotoValidator
    folder: RunFolder
    devices: Devices

    def __post_init__(self) -> None:
        self.position = Position()
        self._average: list[np.ndarray] = []
        self._validated_step, self._training_seconds = 0, 0.0

    @property
    def progress(self) -> float:
        return progress(self.config, self.position)

    def run(self) -> Position:
        position = self.resume()
        if self.config.init and position.first_accuracy is None:
            self._validate()
            position.first_accuracy = position.best_accuracy
        step, started = None, monotonic() - position.seconds
        with _stop_requests() as stop, progress_bar() as bar:
            task = bar.add_task("Starting", total=1.0)
            while self.progress < 1:
                phase = phase_at(self.config.phases, self.progress)
                if step is None or phase != position.phase:
                    step = self._enter_phase(phase)
                loss = self._step(step)
                position.seconds, stopping = self.devices.agree(
                    monotonic() - started, stop.is_set()
                )
                bar.update(
                    task,
                    completed=self.progress,
                    description=f"Step {position.step:,}, loss {loss:.2f}",
                )
                if self.progress >= 1 or position.step % self.config.validate_every == 0:
                    self._validate()
                    self._save()
                elif stopping:
                    self._save()
                if stopping and self.progress < 1:
                    raise Interrupted(
                        f"stopped and saved at step {position.step:,}; the same command resumes"
                    )
        if self.devices.is_chief:
            self.validator.calibrate(self.folder.best, self.folder.last)
        return position

    def freeze(self, phase: Phase) -> None:
        self.model.skip_rectifier = phase.skip_rectifier
        for name, stage in self.model.stages.items():
            stage.trainable = name not in (*self.config.freeze, *phase.freeze)
        if (early_exit := getattr(self.model, "early_exit", None)) is not None:
            early_exit.trainable = self.model.decoder.trainable or self.model.encoder.trainable
        if not self.model.trainable_weights:
            raise TrainingError("every stage is frozen, so there is nothing to train")

    def _enter_phase(self, index: int) -> Callable[[], tf.Tensor]:
        """Freeze what the phase freezes, and trace a step over its data."""
        phase, position, strategy = self.config.phases[index], self.position, self.devices.strategy
        if self.data.sources(index) != self.data.sources(position.phase):
            position.data_step = 0
        position.phase = index
        if len(self.config.phases) > 1:
            log.info("phase %d of %d: %s", index + 1, len(self.config.phases), phase.name)
        self.freeze(phase)
        batches = iter(
            strategy.distribute_datasets_from_function(
                lambda _: self.data.stream(self.model, index, position.data_step, self.devices)
            )
        )
        train_step = self.model.train_step
        if self.model.jit_compile:
            train_step = tf.function(train_step, jit_compile=True)

        @tf.function(autograph=False)
        def step() -> tf.Tensor:
            logs = strategy.run(train_step, args=(next(batches),))
            return strategy.reduce("MEAN", logs["loss"], axis=None)

        return step

    def _step(self, step: Callable[[], tf.Tensor]) -> float:
        position, began = self.position, monotonic()
        scale = self.config.phases[position.phase].rate_scale
        self.model.optimizer.learning_rate = scale * learning_rate(
            self.config.optimizer, self.progress
        )
        loss = self._update(step)
        position.step += 1
        if not math.isfinite(loss):
            raise self._divergence(f"the loss became {loss}")
        if (decay := self.config.averaging) and position.step % AVERAGE_EVERY == 0:
            self._average = averaged(self._average, self.model.get_weights(), decay, position.step)
        self._training_seconds += monotonic() - began
        return loss

    def _update(self, step: Callable[[], tf.Tensor]) -> float:
        """Take batches until one changes the weights. One that overflows float16 does not."""
        while True:
            before = self._loss_scale()
            try:
                loss = float(step())
            except (tf.errors.UnavailableError, tf.errors.AbortedError) as error:
                raise TrainingError(
                    "lost contact with another worker; restart all of them to resume"
                ) from error
            except tf.errors.UnknownError as error:
                if WORKER_LOST not in error.message:
                    raise
                raise TrainingError(f"{WORKER_LOST}; the same command resumes") from error
            self.position.data_step += 1
            if (after := self._loss_scale()) >= before:
                return loss
            if after < LOWEST_LOSS_SCALE:
                raise self._divergence("the loss or its gradient became too large for float16")
            if not math.isfinite(loss):
                self.model.reset_metrics()

    def _loss_scale(self) -> float:
        optimizer = self.model.optimizer
        return float(optimizer.dynamic_scale.numpy()) if skips_overflows(optimizer) else 1.0

    def _divergence(self, what: str) -> TrainingError:
        rate = float(self.model.optimizer.learning_rate.numpy())
        broken = next(
            (w.path for w in self.model.weights if not np.isfinite(w.numpy()).all()), None
        )
        return TrainingError(
            f"{what} at step {self.position.step:,}, with the learning rate at {rate:.3g}"
            f"{f'; the first non-finite weight is {broken}' if broken else ''}. The models and "
            f"checkpoints in {self.folder.path} are from before that. Lower "
            "optimizer.learning_rate, or set optimizer.clip_norm"
        )

    def _validate(self) -> None:
        position, weights = self.position, self._finite_weights()
        steps, row = position.step - self._validated_step, {}
        if steps:  # reading the metrics is a collective, so every worker does it
            row = {name: float(value) for name, value in self.model.get_metrics_result().items()}
            row["accuracy"] *= 100
            row["images_per_second"] = steps * self.config.batch_size / self._training_seconds
            row["learning_rate"] = float(self.model.optimizer.learning_rate.numpy())
        self.model.reset_metrics()
        self._validated_step, self._training_seconds = position.step, 0.0
        if self.devices.is_chief:
            self.validator.model.set_weights(self._average or weights)
            self._record(row)

    def _record(self, row: dict[str, Any]) -> None:
        position, validator = self.position, self.validator
        try:
            accuracy, remark, pixels = validator.review(position.step)
        except FloatingPointError as error:
            raise self._divergence(str(error)) from error
        save_model(validator.model, self.folder.last)
        if accuracy >= position.best_accuracy:
            save_model(validator.model, self.folder.best)
            position.best_accuracy = accuracy
        training = (
            f", loss {row['loss']:.3f}, {row['images_per_second']:.0f} images/s" if row else ""
        )
        log.info(
            "step %d (%.0f%%)%s, validation %.1f%% of %d: %s",
            position.step,
            100 * self.progress,
            training,
            accuracy,
            validator.size,
            remark,
        )
        row = {"minutes": position.seconds / 60, "val_accuracy": accuracy, **row}
        row = {name: float(f"{value:.5g}") for name, value in row.items()}
        self.folder.record(
            {"step": position.step, "phase": position.phase + 1, **row},
            validator.model,
            pixels,
        )

    def _finite_weights(self) -> list[np.ndarray]:
        weights = self.model.get_weights()
        if not all(np.isfinite(weight).all() for weight in weights):
            raise self._divergence("the weights became non-finite")
        return weights

    def _save(self) -> None:
        optimizer = [variable.numpy() for variable in self.model.optimizer.variables]
        arrays = {"model": self._finite_weights(), "optimizer": optimizer, "average": self._average}
        if self.devices.is_chief:
            save_checkpoint(self.folder.checkpoints, Checkpoint(self.position, arrays))

    def resume(self) -> Position:
        if checkpoint := load_checkpoint(self.folder.checkpoints):
            self.position, self._average = checkpoint.position, checkpoint.arrays["average"]
            self._validated_step = self.position.step
            self.model.set_weights(checkpoint.arrays["model"])
            try:
                self.model.optimizer.set_weights(checkpoint.arrays["optimizer"])
            except (ValueError, IndexError) as error:
                raise TrainingError(
                    f"{self.folder.path}: was started in another precision"
                ) from error
            log.info("resuming from step %d", self.position.step)
        latest, earliest = self.devices.agree(self.position.step, -self.position.step)
        if latest != -earliest:
            raise TrainingError(
                f"the workers found different checkpoints; {self.folder.path} must be shared"
            )
        return self.position


@contextmanager
def _stop_requests() -> Iterator[threading.Event]:
    """Turn Ctrl-C and SIGTERM into a flag, so that the step ends and is saved."""
    requested = threading.Event()
    signals = (
        (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    previous = {number: signal.signal(number, lambda *_: requested.set()) for number in signals}
    try:
        yield requested
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
