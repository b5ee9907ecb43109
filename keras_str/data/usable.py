"""The part of a packed data set that a given model can learn from."""

import copy
import functools
import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import Any

import tensorflow as tf

from keras_str.data.records import Records
from keras_str.data.sample import Sample
from keras_str.data.skipped import Skipped
from keras_str.model.labels import LabelRule

SHUFFLE_BUFFER = 20_000
log = logging.getLogger(__name__)


class UsableSet:
    """Reads every label once, to report what is skipped and to know how many samples are left.

    Args:
        name: For messages.
        parts: The packed data.
        rule: Decides which labels are usable.
        hold_out_every: Leave every n-th sample of each shard for validation.
    """

    def __init__(
        self,
        name: object,
        parts: Sequence[Records],
        rule: LabelRule,
        hold_out_every: int = 0,
    ) -> None:
        self.parts, self.hold_out_every = parts, hold_out_every
        self.size = 0
        self._rejected: set[str] = set()
        self._lines_only: Counter[str] = Counter()
        skipped, shortened = Skipped(), 0
        judge, judge_word = map(functools.lru_cache(100_000), (rule.problem, rule.word_problem))
        for part in parts:
            for label, held in zip(part.labels(), self._held_out_flags(part), strict=True):
                if held:
                    continue
                if reason := judge(label):
                    skipped.add(f"labels {reason}", repr(label))
                    self._rejected.add(label)
                else:
                    self.size += 1
                    if rule.config.line and judge_word(label):
                        self._lines_only[label] += 1
                    shortened += rule.unknown_characters == "remove" and bool(
                        rule.charset.unknown(label)
                    )
        skipped.report(name, self.size)
        if shortened:
            log.warning("%s: took characters outside the charset out of %d labels", name, shortened)

    def words(self) -> "UsableSet":
        """The part that the word look can learn, which may be empty."""
        part = copy.copy(self)
        part.size -= self._lines_only.total()
        part._rejected = self._rejected | self._lines_only.keys()
        return part

    def held_out(self) -> Iterator[Sample]:
        for part in self.parts:
            yield from compress(part, self._held_out_flags(part))

    def in_order(self) -> tf.data.Dataset:
        return self._keep_usable(self._files().flat_map(self._read_shard))

    def shuffled(self, seed: int | None) -> tf.data.Dataset:
        """One pass, in a new order each time that it is iterated."""
        return self._keep_usable(self._shuffle(lambda data, size: data.shuffle(size, seed)))

    def endless(self, seed: int, start: int) -> tf.data.Dataset:
        """Pass after pass, from sample number `start` of an order that only `seed` decides."""
        epoch, offset = divmod(start, self.size)

        def one_pass(number: tf.Tensor) -> tf.data.Dataset:
            return self._shuffle(
                lambda data, size: data.shuffle(size, seed * 1_000_003 + number, False)
            )

        return self._keep_usable(tf.data.Dataset.counter(epoch).flat_map(one_pass)).skip(offset)

    def _held_out_flags(self, part: Records) -> Iterator[bool]:
        for shard in part.shards:
            yield from (bool(self._is_held_out(index)) for index in range(shard.samples))

    def _is_held_out(self, index: Any) -> Any:
        return self.hold_out_every and (index + 1) % self.hold_out_every == 0

    def _files(self) -> tf.data.Dataset:
        return tf.data.Dataset.from_tensor_slices([f for part in self.parts for f in part.files])

    def _read_shard(self, file: tf.Tensor) -> tf.data.Dataset:
        records = tf.data.TFRecordDataset(file)
        if not self.hold_out_every:
            return records
        kept = records.enumerate().filter(lambda index, _: ~self._is_held_out(index))
        return kept.map(lambda _, record: record)

    def _shuffle(
        self, shuffle: Callable[[tf.data.Dataset, int], tf.data.Dataset]
    ) -> tf.data.Dataset:
        records = shuffle(self._files(), 100_000).interleave(self._read_shard, cycle_length=16)
        return shuffle(records, SHUFFLE_BUFFER)

    def _keep_usable(self, records: tf.data.Dataset) -> tf.data.Dataset:
        if not self._rejected:
            return records
        keys = tf.constant(sorted(label.encode() for label in self._rejected))
        rejected = tf.lookup.StaticHashTable(
            tf.lookup.KeyValueTensorInitializer(keys, tf.ones_like(keys, tf.int32)), 0
        )
        wanted = {"label": tf.io.FixedLenFeature([], tf.string)}
        return records.filter(
            lambda r: rejected.lookup(tf.io.parse_single_example(r, wanted)["label"]) < 1
        )
