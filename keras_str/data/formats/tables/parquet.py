"""Parquet files as Hugging Face's `datasets` writes them, with the images inside or named."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from keras_str.data.formats.common import IMAGE_KEYS, TEXT_FIRST, FormatOptions, find_key
from keras_str.data.formats.image_finder import ImageFinder
from keras_str.data.formats.tables.columns import Columns, Row
from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError, how_to_install
from keras_str.text.files import MAX_LINE_LENGTH

SHARD = re.compile(r"(.+?)-\d{5}-of-\d{5}.*\.parquet", re.I)


def recognises(path: Path, options: FormatOptions) -> bool:
    return path.suffix.lower() == ".parquet"


def split_of(file: Path) -> str:
    """`train` for all of train-00000-of-00002.parquet and its fellows."""
    return shard[1] if (shard := SHARD.fullmatch(file.name)) else file.name


def read(path: Path, options: FormatOptions) -> Iterator[Sample | Photo]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError as error:
        raise DataError(f"{path}: needs PyArrow; {how_to_install('parquet')}") from error
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            names = file.schema_arrow.names
            # The image itself is surer than a column that names where it once was.
            held = [
                n
                for n in names
                if re.search(r"\bbinary|_binary", str(file.schema_arrow.field(n).type))
            ]
            columns = Columns.named([*names, "image"] if held else names, TEXT_FIRST)
            if columns is None:
                raise DataError(
                    f"{path}: needs an image and a label column; found {', '.join(names)}"
                )
            columns = (
                columns._replace(image=names.index(find_key(held, IMAGE_KEYS) or held[0]))
                if held
                else columns
            )
            columns.refuse_unclear_boxes(names, path, options)
            yield from columns.entries(_rows(file, columns, path, options), path, options)
    except (pyarrow.ArrowException, OSError) as error:
        raise DataError(f"{path}: damaged, or not a parquet file ({error!s:.120})") from error


def _rows(file: Any, columns: Columns, path: Path, options: FormatOptions) -> Iterator[Row]:
    finder, names = ImageFinder(path), file.schema_arrow.names
    wanted = [names[index] for index in (columns.image, columns.label, *columns.box)]
    classes = _class_names(file.schema_arrow, wanted[1])
    rows = (row for batch in file.iter_batches(256, columns=wanted) for row in batch.to_pylist())
    for number, row in enumerate(rows, 1):
        image, label, *box = (row[name] for name in wanted)
        image = (image.get("bytes") or image.get("path")) if isinstance(image, dict) else image
        label = classes.get(label) if classes and isinstance(label, int) else label
        if not isinstance(label, str | int | None) or len(str(label)) > MAX_LINE_LENGTH:
            raise DataError(f"{path}, row {number}: {wanted[1]!r} is no text, but {label!r:.80}")
        if label is None or image is None:
            options.skipped.add("rows without an image and a label", f"{path}, row {number}")
        elif isinstance(image, bytes):
            yield Row(f"row {number}", f"{path}:{number}", image, str(label), box)
        else:
            yield Row(
                f"row {number}", str(found := finder.find(str(image))), found, str(label), box
            )


def _class_names(schema: Any, column: str) -> dict[int, str]:
    """A ClassLabel column holds numbers, and the file's metadata their names."""
    try:
        return dict(
            enumerate(
                json.loads(schema.metadata[b"huggingface"])["info"]["features"][column]["names"]
            )
        )
    except (KeyError, TypeError, ValueError):
        return {}
