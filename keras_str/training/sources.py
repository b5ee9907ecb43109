"""A run's data: packed once, checked against the model, and streamed from any step."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import tensorflow as tf

from keras_str.config import TrainingConfig
from keras_str.config.training import TrainingSet
from keras_str.data.datasets import Dataset
from keras_str.data.pipeline.batches import for_training_step
from keras_str.data.pipeline.streams import WeightedSet, training_stream, worker_count
from keras_str.data.pipeline.targets import Handling
from keras_str.data.records.pack import as_records
from keras_str.data.records.record_set import RecordSet
from keras_str.data.records.shards import PHOTO_SHARD_SIZE, SHARD_SIZE, Records
from keras_str.data.records.usable import UsableSet
from keras_str.errors import ConfigError, TrainingError
from keras_str.model.labels import LabelRule
from keras_str.model.network import Network
from keras_str.training.devices import Devices

HELD_OUT_SAMPLES, HELD_OUT_PHOTOS = 1000, 50
CACHE_PREFIX = "packed-copy-"


class RunData:
    """The training sets of every phase, and the validation set or a held-out part of them.

    With `photos` they stay whole, for a detector.
    """

    def __init__(self, config: TrainingConfig, cache: Path, photos: bool = False) -> None:
        self.config, self.photos = config, photos
        if not all(phase.train or config.train for phase in config.phases):
            raise ConfigError("there is nothing to train on; pass --train DATASET")
        options = (config.format, config.encoding)
        self._validation = Dataset(config.val, *options) if config.val else None
        self._records: dict[tuple[str, str], list[Records]] = {}
        for source in (s for phase in config.phases for s in phase.train or config.train):
            key = (source.path, source.crop)
            folder = cache / (CACHE_PREFIX + hashlib.sha256(repr(key).encode()).hexdigest()[:12])
            dataset = Dataset(source.path, *options, source.crop)
            self._records[key] = as_records(dataset, folder, photos)
        self._usable: dict[tuple[str, str], RecordSet] = {}

    def characters(self) -> Counter[str]:
        parts = (part for parts in self._records.values() for part in parts)
        return Counter(char for part in parts for label in part.labels() for char in label)

    def languages(self) -> list[str]:
        return [code for parts in self._records.values() for p in parts for code in p.languages]

    def check(self, model: Network) -> None:
        """Find and report the samples that `model` cannot learn."""
        held, most = (
            (HELD_OUT_PHOTOS, PHOTO_SHARD_SIZE) if self.photos else (HELD_OUT_SAMPLES, SHARD_SIZE)
        )
        for key, parts in self._records.items():
            every = 0 if self._validation else min(max(10, sum(map(len, parts)) // held), most)
            if self.photos:
                self._usable[key] = RecordSet(parts, every)
            else:
                unknown = self.config.unknown_characters
                rule = LabelRule(model.config, model.label_rule.frames, unknown)
                self._usable[key] = UsableSet(key[0], parts, rule, every)

    def validation(self) -> Dataset | list[Any]:
        if self._validation:
            return self._validation
        held_out = [sample for usable in self._usable.values() for sample in usable.held_out()]
        if not held_out:
            raise TrainingError("there are too few samples to hold any out; pass --val DATASET")
        return held_out

    def sources(self, phase: int) -> Sequence[TrainingSet]:
        return self.config.phases[phase].train or self.config.train

    def batch_sizes(self, model: Network, replicas: int) -> dict[str, int]:
        """Each look's, over all the replicas."""
        sizes = {"word": self.config.batch_size}
        if not self.photos and model.config.line:
            half = -(-self.config.batch_size // (2 * replicas)) * replicas
            sizes["line"] = self.config.line_batch_size or half
        return sizes

    def stream(
        self, model: Network, phase: int, first_batch: int, devices: Devices
    ) -> tf.data.Dataset:
        """This worker's batches, one for each of its replicas in turn."""
        config, replicas = self.config, devices.replicas
        sizes, streams = self.batch_sizes(model, replicas), []
        for look, size in sizes.items():
            batches = training_stream(
                self.mixture(phase, look),
                model.config,
                look,
                size,
                config.seed,
                first_batch,
                machine=(devices.worker, devices.workers),
                workers=-(-worker_count(config.workers) // len(sizes)),
                cache_megabytes=config.photo_cache,
            )
            shared_out = replicas > devices.workers
            streams.append(batches.rebatch(size // replicas, True) if shared_out else batches)
        return for_training_step(*streams)

    def mixture(self, phase: int, look: str) -> list[WeightedSet]:
        """The sets that a look learns from. If none suits it, all do, where their labels fit."""
        suited, every = [], []
        for s in self.sources(phase):
            usable = self._usable[s.path, s.crop]
            part = usable.words() if look == "word" and isinstance(usable, UsableSet) else usable
            augment = self.config.augment * bool(s.augment)
            strongly = s.augment == "strong"
            handling = Handling(augment, s.punctuated, s.cased, s.accented, s.spaced, strongly)
            every.append(WeightedSet(usable, s.weight or usable.size, handling))
            if look in s.looks and part.size:
                suited.append(WeightedSet(part, s.weight or part.size, handling))
        return suited or every
