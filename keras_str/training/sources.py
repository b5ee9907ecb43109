"""A run's data: packed once, checked against the model, and streamed from any step."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import tensorflow as tf

from keras_str.config import TrainingConfig
from keras_str.config.training import Source
from keras_str.data.batches import for_training_step
from keras_str.data.datasets import Dataset
from keras_str.data.pack import as_records
from keras_str.data.pipeline import Share, training_stream
from keras_str.data.records import SHARD_SIZE, Records
from keras_str.data.sample import Sample
from keras_str.data.targets import Handling
from keras_str.data.usable import UsableSet
from keras_str.errors import ConfigError, TrainingError
from keras_str.model.labels import LabelRule
from keras_str.model.recognizer import Recognizer
from keras_str.training.devices import Devices

HELD_OUT_SAMPLES = 1000
CACHE_PREFIX = "packed-copy-"


class RunData:
    """The training sets of every phase, and the validation set or a held-out part of them."""

    def __init__(self, config: TrainingConfig, cache: Path) -> None:
        self.config = config
        if not all(phase.train or config.train for phase in config.phases):
            raise ConfigError("there is nothing to train on; pass --train DATASET")
        options = (config.format, config.encoding)
        self._validation = Dataset(config.val, *options) if config.val else None
        self._records: dict[tuple[str, str], list[Records]] = {}
        for source in (s for phase in config.phases for s in phase.train or config.train):
            key = (source.path, source.crop)
            folder = cache / (CACHE_PREFIX + hashlib.sha256(repr(key).encode()).hexdigest()[:12])
            self._records[key] = as_records(Dataset(source.path, *options, source.crop), folder)
        self._usable: dict[tuple[str, str], UsableSet] = {}

    def characters(self) -> str:
        parts = (part for parts in self._records.values() for part in parts)
        return "".join(
            sorted({char for part in parts for label in part.labels() for char in label})
        )

    def check(self, model: Recognizer) -> None:
        """Find and report the samples that `model` cannot learn."""
        rule = LabelRule(model.config, model.label_rule.frames, self.config.unknown_characters)
        for key, parts in self._records.items():
            every = min(max(10, sum(map(len, parts)) // HELD_OUT_SAMPLES), SHARD_SIZE)
            self._usable[key] = UsableSet(key[0], parts, rule, 0 if self._validation else every)

    def validation(self) -> Dataset | list[Sample]:
        if self._validation:
            return self._validation
        held_out = [sample for usable in self._usable.values() for sample in usable.held_out()]
        if not held_out:
            raise TrainingError("there are too few samples to hold any out; pass --val DATASET")
        return held_out

    def sources(self, phase: int) -> Sequence[Source]:
        return self.config.phases[phase].train or self.config.train

    def stream(
        self, model: Recognizer, phase: int, first_batch: int, devices: Devices
    ) -> tf.data.Dataset:
        """This worker's batches, one for each of its replicas in turn."""
        config, replicas = self.config, devices.replicas
        sizes = {"word": config.batch_size}
        if model.config.line:
            half = -(-config.batch_size // (2 * replicas)) * replicas
            sizes["line"] = config.line_batch_size or half
        streams, worker = [], (devices.worker, devices.workers)
        for look, size in sizes.items():
            shares = self._shares(phase, look)
            batches = training_stream(
                shares, model.config, look, size, config.seed, first_batch, worker
            )
            shared_out = replicas > devices.workers
            streams.append(batches.rebatch(size // replicas, True) if shared_out else batches)
        return for_training_step(*streams)

    def _shares(self, phase: int, look: str) -> list[Share]:
        """The sets that a look learns from. If none suits it, all do, where their labels fit."""
        suited, every = [], []
        for s in self.sources(phase):
            usable = self._usable[s.path, s.crop]
            part = usable.words() if look == "word" else usable
            augment = self.config.augment * s.augment
            handling = Handling(augment, s.punctuated, s.cased, s.accented, s.spaced)
            every.append(Share(usable, s.weight or usable.size, handling))
            if look in s.looks and part.size:
                suited.append(Share(part, s.weight or part.size, handling))
        return suited or every
