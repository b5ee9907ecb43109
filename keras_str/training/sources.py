"""A run's data: packed once, checked against the model, and streamed from any step."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import tensorflow as tf

from keras_str.config import TrainingConfig
from keras_str.config.training import Source
from keras_str.data.datasets import Dataset
from keras_str.data.pack import as_records
from keras_str.data.pipeline import Handling, training_stream
from keras_str.data.records import SHARD_SIZE, Records
from keras_str.data.sample import Sample
from keras_str.data.usable import UsableSet
from keras_str.errors import ConfigError, TrainingError
from keras_str.model.labels import LabelRule
from keras_str.model.recognizer import Recognizer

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
        self, model: Recognizer, phase: int, first_batch: int, worker: tuple[int, int]
    ) -> tf.data.Dataset:
        sources, config = self.sources(phase), self.config
        sets = [self._usable[source.path, source.crop] for source in sources]
        weights = [
            source.weight or usable.size for source, usable in zip(sources, sets, strict=True)
        ]
        handling = [Handling(config.augment * s.augment, s.punctuated) for s in sources]
        return training_stream(
            sets, weights, handling, model, config.batch_size, config.seed, first_batch, worker
        )
