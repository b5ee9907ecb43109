"""Parquet files as Hugging Face's `datasets` writes them, with the images inside or named."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from keras_str.data.formats.keys import IMAGE_KEYS, find_key
from keras_str.data.formats.source import Source
from keras_str.data.formats.tables.columns import Row, find_columns, read_rows
from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError, how_to_install
from keras_str.text.files import MAX_LINE_LENGTH

SHARD = re.compile(r"(.+?)-\d{5}-of-\d{5}.*\.parquet", re.I)


def split_of(file: Path) -> str:
    """`train` for train-00000-of-00002.parquet and the other shards of that split."""
    return shard[1] if (shard := SHARD.fullmatch(file.name)) else file.name


def read(source: Source) -> Iterator[Sample | Photo]:
    try:
        import pyarrow.parquet
    except ImportError as error:
        raise DataError(f"{source.path}: needs PyArrow; {how_to_install('parquet')}") from error
    try:
        with pyarrow.parquet.ParquetFile(source.path) as file:
            yield from read_rows(_rows(file, source), source)
    except (pyarrow.ArrowException, OSError) as error:
        raise DataError(
            f"{source.path}: damaged, or not a parquet file ({error!s:.120})"
        ) from error


def _rows(file: Any, source: Source) -> Iterator[Row]:
    path, schema = source.path, file.schema_arrow
    # A column with the images themselves goes before one that names where they once were.
    binary = [field.name for field in schema if re.search(r"\bbinary|_binary", str(field.type))]
    columns = find_columns([*schema.names, "image"] if binary else schema.names, source)
    if columns is None or not columns.label:
        found = ", ".join(schema.names)
        raise DataError(f"{path}: needs an image and a label column; found {found}")
    images = (find_key(binary, IMAGE_KEYS) or binary[0]) if binary else columns.image
    wanted = [images, columns.label, *columns.box, *columns.photo_size]
    classes = _class_names(schema, columns.label)
    rows = (row for batch in file.iter_batches(256, columns=wanted) for row in batch.to_pylist())
    for number, row in enumerate(rows, 1):
        image, label = row.pop(images), row.pop(columns.label)
        image = (image.get("bytes") or image.get("path")) if isinstance(image, dict) else image
        label = classes.get(label) if classes and isinstance(label, int) else label
        if not isinstance(label, str | int | None) or len(str(label)) > MAX_LINE_LENGTH:
            raise DataError(f"{path}, row {number}: {columns.label!r} is no text: {label!r:.80}")
        image, label = (str(cell) if isinstance(cell, int) else cell for cell in (image, label))
        yield f"row {number}", {"image": image, columns.label: label, **row}


def _class_names(schema: Any, column: str) -> dict[int, str]:
    """A ClassLabel column holds numbers, and the file's metadata their names."""
    try:
        features = json.loads(schema.metadata[b"huggingface"])["info"]["features"]
        return dict(enumerate(features[column]["names"]))
    except (KeyError, TypeError, ValueError):
        return {}
