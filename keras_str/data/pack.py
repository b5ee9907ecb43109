"""From any data set to TFRecord shards."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from keras_str.data.datasets import Dataset
from keras_str.data.records import Records, write_records
from keras_str.data.sample import Sample
from keras_str.errors import ImageError
from keras_str.images.decoding import portable_bytes
from keras_str.system.files import StrPath
from keras_str.system.terminal import track


def pack(dataset: Dataset, out: StrPath, overwrite: bool = False) -> Records:
    """Stream `dataset` into the folder `out`. Every image is decoded once, to be sure of it."""
    return write_records(_readable(dataset), out, overwrite)


def as_records(dataset: Dataset, cache: Path) -> list[Records]:
    """`dataset` itself if it is packed already, or else packed into `cache` unless it is there."""
    if all(format == "records" for format, _ in dataset.parts):
        return [Records(path) for _, path in dataset.parts]
    return [Records(cache) if cache.exists() else pack(dataset, cache)]


def _readable(dataset: Dataset) -> Iterator[Sample]:
    kept = 0
    for sample in track(dataset, f"Packing {dataset.path}"):
        try:
            image = portable_bytes(sample.image)
        except ImageError as error:
            dataset.skipped.add_image(sample, error)
        else:
            kept += 1
            yield replace(sample, image=image)
    dataset.skipped.report(dataset.path, kept)
