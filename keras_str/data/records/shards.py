"""Sharded TFRecords: a folder of shards and a manifest that is written last."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from keras_str.data.records.boxes import add_boxes, boxes_of
from keras_str.data.sample import OUTLINE_POINTS, Photo, Sample
from keras_str.errors import DataError
from keras_str.system.backend import as_os_errors, tensorflow
from keras_str.system.files import StrPath, is_vacant, replacing

FORMAT = "keras-str-records"
FORMAT_VERSION = 2
MANIFEST = "dataset.json"
SHARD_SIZE, PHOTO_SHARD_SIZE = 10_000, 1_000


@dataclass(frozen=True)
class Shard:
    file: str
    samples: int
    size: int


class Records:
    """A packed data set on disk."""

    def __init__(self, folder: StrPath) -> None:
        self.folder = Path(folder)
        path = self.folder / MANIFEST
        try:
            manifest = json.loads(path.read_bytes())
            if manifest["version"] > FORMAT_VERSION:
                raise DataError(
                    f"{path}: format version {manifest['version']} needs a newer keras-str"
                )
            self.shards = [Shard(**shard) for shard in manifest["shards"]]
            self.has_photos = bool(manifest.get("photos"))
            self.languages = tuple(map(str, manifest.get("languages", ())))
        except DataError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise DataError(f"{path}: not a manifest of keras-str records ({error})") from error
        for shard in self.shards:
            file = self.folder / shard.file
            if not file.is_file():
                raise DataError(f"{file}: this shard is missing")
            if (size := file.stat().st_size) != shard.size:
                raise DataError(f"{file}: corrupt shard: {size} bytes, written as {shard.size}")

    @property
    def files(self) -> list[str]:
        return [str(self.folder / shard.file) for shard in self.shards]

    def __len__(self) -> int:
        return sum(shard.samples for shard in self.shards)

    def __iter__(self) -> Iterator[Sample]:
        return map(sample_of, self._read(lambda batch: batch))

    def entries(self) -> Iterator[Sample | Photo]:
        return map(photo_of, self._read(lambda batch: batch)) if self.has_photos else iter(self)

    def labels(self) -> Iterator[str]:
        """Every label, several times faster than reading whole samples."""
        tf = tensorflow()
        wanted = {"label": tf.io.FixedLenFeature([], tf.string)}
        return map(
            bytes.decode, self._read(lambda batch: tf.io.parse_example(batch, wanted)["label"])
        )

    def _read(self, select: Callable[[Any], Any]) -> Iterator[bytes]:
        tf = tensorflow()
        for file in self.files:
            try:
                for batch in tf.data.TFRecordDataset(file).batch(1024):
                    yield from select(batch).numpy()
            except (tf.errors.DataLossError, tf.errors.InvalidArgumentError) as error:
                raise DataError(f"{file}: corrupt shard: a record fails its checksum") from error


def is_records(folder: Path) -> bool:
    manifest = folder / MANIFEST
    if not manifest.is_file():
        return False
    with manifest.open("rb") as file:
        return FORMAT.encode() in file.read(256)


def sample_of(record: bytes) -> Sample:
    feature = tensorflow().train.Example.FromString(record).features.feature
    name, image, label = (feature[key].bytes_list.value[0] for key in ("name", "image", "label"))
    boxes, outline = (
        np.array(feature[key].float_list.value, np.float32) for key in ("boxes", "outline")
    )
    return Sample(
        name.decode(),
        image,
        label.decode(),
        boxes.reshape(-1, 4) if boxes.size else None,
        outline.reshape(2, OUTLINE_POINTS, 2) if outline.size else None,
    )


def photo_of(record: bytes) -> Photo:
    feature = tensorflow().train.Example.FromString(record).features.feature
    name, image = (feature[key].bytes_list.value[0] for key in ("name", "image"))
    return Photo(name.decode(), image, tuple(boxes_of(feature)))


def write_records(
    samples: Iterable[Sample | Photo],
    folder: StrPath,
    overwrite: bool = False,
    languages: Sequence[str] = (),
) -> Records:
    """Stream `samples` of one kind, whose images are encoded, into a new folder of shards."""
    folder = Path(folder)
    if not is_vacant(folder):
        if not is_records(folder):
            raise DataError(f"{folder}: exists and is no packed data set; choose another name")
        if not overwrite:
            raise DataError(f"{folder}: already holds a data set; pass --overwrite to replace it")
        if any(p.name != MANIFEST and p.suffix != ".tfrecord" for p in folder.iterdir()):
            raise DataError(f"{folder}: holds other files beside its shards, so it is not replaced")
    remaining = iter(samples)
    with replacing(folder) as draft:
        draft.mkdir()
        shards: list[Shard] = []
        photos = False
        for first in remaining:
            photos = isinstance(first, Photo)
            size = PHOTO_SHARD_SIZE if photos else SHARD_SIZE
            file = draft / f"shard-{len(shards):05d}.tfrecord"
            shards.append(_write_shard(chain([first], islice(remaining, size - 1)), file))
        manifest = {"format": FORMAT, "version": FORMAT_VERSION, "photos": photos}
        manifest |= {"languages": list(languages), "shards": list(map(asdict, shards))}
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
    return Records(folder)


def _write_shard(samples: Iterable[Sample | Photo], file: Path) -> Shard:
    tf = tensorflow()
    count = 0
    with as_os_errors(), tf.io.TFRecordWriter(str(file)) as writer:
        for sample in samples:
            example = tf.train.Example()
            feature = example.features.feature
            feature["name"].bytes_list.value.append(sample.name.encode(errors="replace"))
            feature["image"].bytes_list.value.append(sample.image)
            if isinstance(sample, Photo):
                add_boxes(feature, sample.boxes)
            else:
                _add_label(feature, sample)
            writer.write(example.SerializeToString(deterministic=True))
            count += 1
    return Shard(file.name, count, file.stat().st_size)


def _add_label(feature: Any, sample: Sample) -> None:
    feature["label"].bytes_list.value.append(sample.label.encode())
    for key, points in (("boxes", sample.boxes), ("outline", sample.outline)):
        feature[key].float_list.value.extend([] if points is None else points.ravel().tolist())
