"""Every format, in the order in which a file is tried."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from keras_str.data.formats.boxes import coco, cvat, icdar, label_studio, labelme, paddle
from keras_str.data.formats.common import FormatOptions
from keras_str.data.formats.crops import lists, lmdb_files, names, sidecars
from keras_str.data.formats.json_text import is_json
from keras_str.data.formats.tables import excel, json_files, parquet
from keras_str.data.records.shards import Records
from keras_str.data.sample import Photo, Sample


class Format(NamedTuple):
    """`recognises` tells a file of this format. `of_folder` if a whole folder is one data set."""

    read: Callable[[Path, FormatOptions], Iterable[Sample | Photo]]
    recognises: Callable[[Path, FormatOptions], bool] | None = None
    of_folder: bool = False


FORMATS = {
    "records": Format(lambda path, _: Records(path).entries(), of_folder=True),
    "lmdb": Format(lmdb_files.read_lmdb, lambda path, _: path.suffix.lower() == ".mdb", True),
    "parquet": Format(parquet.read, parquet.recognises),
    "excel": Format(excel.read, excel.recognises),
    "cvat": Format(cvat.read, cvat.recognises),
    "jsonl": Format(json_files.read_json_lines, lambda path, _: path.suffix.lower() == ".jsonl"),
    "labelme": Format(labelme.read, labelme.recognises, of_folder=True),
    "labelstudio": Format(label_studio.read, label_studio.recognises),
    "coco": Format(coco.read, coco.recognises),
    "json": Format(json_files.read_json, is_json),
    "paddle": Format(paddle.read, paddle.recognises),
    "scenes": Format(icdar.read_scenes, icdar.recognises, of_folder=True),
    # `lists.sniff` tells these five apart.
    "list": Format(lists.read_list),
    "table": Format(lists.read_table),
    "boxes": Format(lists.read_boxes),
    "icdar": Format(lists.read_icdar),
    "mjsynth": Format(lists.read_mjsynth),
    "sidecars": Format(sidecars.read_sidecars, of_folder=True),
    "names": Format(names.read, of_folder=True),
}


def format_of(file: Path, options: FormatOptions) -> str:
    told = (
        name for name, form in FORMATS.items() if form.recognises and form.recognises(file, options)
    )
    return next(told, None) or lists.sniff(file, options)
