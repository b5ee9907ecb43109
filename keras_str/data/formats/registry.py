"""Every format, in the order in which a file is tried."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from keras_str.data.formats.boxes import (
    coco,
    coco_text,
    ctw1500,
    cvat,
    doctr,
    funsd,
    icdar,
    label_studio,
    labelme,
    paddle,
    textocr,
    total_text,
)
from keras_str.data.formats.crops import lists, lmdb_files, names, sidecars
from keras_str.data.formats.source import Source
from keras_str.data.formats.tables import csv_files, excel, json_files, parquet
from keras_str.data.records.shards import Records
from keras_str.data.sample import Photo, Sample


class Format(NamedTuple):
    """`recognises` tells a file of this format. `of_folder` if a whole folder is one data set."""

    read: Callable[[Source], Iterable[Sample | Photo]]
    recognises: Callable[[Source], bool] = lambda _: False
    of_folder: bool = False


# These have a label file for each photo.
PER_PHOTO = {
    "ctw1500": Format(ctw1500.read, ctw1500.recognises, of_folder=True),
    "labelme": Format(labelme.read, labelme.recognises, of_folder=True),
    "funsd": Format(funsd.read, funsd.recognises, of_folder=True),
    "totaltext": Format(total_text.read, total_text.recognises, of_folder=True),
    "scenes": Format(icdar.read, icdar.recognises, of_folder=True),
}
FORMATS = {
    "records": Format(lambda source: Records(source.path).entries(), of_folder=True),
    "lmdb": Format(lmdb_files.read, lambda source: source.suffix == ".mdb", of_folder=True),
    "parquet": Format(parquet.read, lambda source: source.suffix == ".parquet"),
    "excel": Format(excel.read, lambda source: source.suffix in excel.SUFFIXES),
    "labelstudio": Format(label_studio.read, label_studio.recognises),
    **PER_PHOTO,
    "cvat": Format(cvat.read, cvat.recognises),
    "jsonl": Format(json_files.read_json_lines, lambda source: source.is_json_lines),
    "textocr": Format(textocr.read, textocr.recognises),
    "cocotext": Format(coco_text.read, coco_text.recognises),
    "coco": Format(coco.read, lambda source: source.has_json_keys("images")),
    "doctr": Format(doctr.read, doctr.recognises),
    "paddle": Format(paddle.read, paddle.recognises),
    "json": Format(json_files.read_json, lambda source: source.is_json or source.suffix == ".json"),
    "boxes": Format(csv_files.read, csv_files.has_boxes),
    "table": Format(csv_files.read, lambda source: bool(csv_files.find_header(source))),
    "icdar": Format(lists.read_icdar, lists.is_icdar),
    "mjsynth": Format(lists.read_mjsynth, lists.is_mjsynth),
    "list": Format(lists.read, lambda _: True),
    "sidecars": Format(sidecars.read, of_folder=True),
    "names": Format(names.read, of_folder=True),
}


def format_of(source: Source) -> str:
    return source.format or next(name for name, form in FORMATS.items() if form.recognises(source))
