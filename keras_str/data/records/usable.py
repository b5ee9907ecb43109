"""The part of a packed data set that a given model can learn from."""

import copy
import functools
import logging
from collections import Counter
from collections.abc import Sequence

import tensorflow as tf

from keras_str.data.records.record_set import RecordSet
from keras_str.data.records.shards import Records
from keras_str.data.skipped import Skipped
from keras_str.model.labels import LabelRule

log = logging.getLogger(__name__)


class UsableSet(RecordSet):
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
        super().__init__(parts, hold_out_every)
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
