"""From any data set to TFRecord shards."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from keras_str.data.datasets import Dataset
from keras_str.data.records.shards import Records, write_records
from keras_str.data.sample import Photo, Sample
from keras_str.data.skipped import Skipped
from keras_str.errors import ImageError
from keras_str.images.decoding import portable_bytes
from keras_str.system.files import StrPath
from keras_str.system.terminal import track


def pack(dataset: Dataset, out: StrPath, overwrite: bool = False, photos: bool = False) -> Records:
    """Stream `dataset` into the folder `out`. Every image is decoded once, to be sure of it.

    With `photos` they stay whole, for a detector. Otherwise their words are cut out.
    """
    entries: Iterable[Sample | Photo] = dataset.photos() if photos else dataset
    kept = readable(track(entries, f"Packing {dataset.path}"), dataset)
    return write_records(kept, out, overwrite)


def as_records(dataset: Dataset, cache: Path, photos: bool = False) -> list[Records]:
    """`dataset` itself if it is packed already, or else packed into `cache` unless it is there."""
    if all(kind == "records" and Records(at).has_photos == photos for kind, at in dataset.parts):
        return [Records(path) for _, path in dataset.parts]
    return [Records(cache) if cache.exists() else pack(dataset, cache, photos=photos)]


def readable(entries: Iterable[Any], dataset: Dataset | None) -> Iterator[Any]:
    """Samples or photos with their images as bytes. The unreadable ones are counted and logged."""
    kept, skipped = 0, Skipped()
    for entry in entries:
        # Pillow decodes the photos, and as PNG they would be twenty times as large.
        formats = ("JPEG", "WEBP") if isinstance(entry, Photo) else ("JPEG",)
        try:
            image = portable_bytes(entry.image, formats)
        except ImageError as error:
            (dataset.skipped if dataset else skipped).add_image(entry, error)
        else:
            kept += 1
            yield replace(entry, image=image)
    (dataset.skipped if dataset else skipped).report(dataset.path if dataset else "the set", kept)
