"""Packed data as streams of records, with a part held out."""

from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import Any

import tensorflow as tf

from keras_str.data.records.shards import Records

SHUFFLE_BUFFER, PHOTO_BUFFER = 20_000, 1_000


class RecordSet:
    """`hold_out_every` leaves every n-th sample of each shard for validation."""

    def __init__(self, parts: Sequence[Records], hold_out_every: int = 0) -> None:
        self.parts, self.hold_out_every = parts, hold_out_every
        counts = [shard.samples for part in parts for shard in part.shards]
        self.size = sum(n - (n // hold_out_every if hold_out_every else 0) for n in counts)

    def held_out(self) -> Iterator[Any]:
        for part in self.parts:
            yield from compress(part.entries(), self._held_out_flags(part))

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
        return shuffle(records, PHOTO_BUFFER if self.parts[0].has_photos else SHUFFLE_BUFFER)

    def _keep_usable(self, records: tf.data.Dataset) -> tf.data.Dataset:
        return records
