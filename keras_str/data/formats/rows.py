"""Named columns, whether of a CSV file, a workbook or a parquet file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from keras_str.data.formats.boxes import make_box, rectangle, require_text, understanding
from keras_str.data.formats.common import IMAGE_KEYS, LABEL_KEYS, find_key, plain_key
from keras_str.data.sample import Box, Photo, Sample
from keras_str.errors import DataError
from keras_str.images.decoding import upright_size
from keras_str.text.files import clean_label

# Each set of columns, with whether its last two are a size.
BOX_COLUMNS = {
    "x1 y1 x2 y2 x3 y3 x4 y4": False,
    "x0 y0 x1 y1 x2 y2 x3 y3": False,
    "xmin ymin xmax ymax": False,
    "x0 y0 x1 y1": False,
    "x1 y1 x2 y2": False,
    "xtl ytl xbr ybr": False,
    "left top right bottom": False,
    "x y w h": True,
    "x y width height": True,
    "left top width height": True,
    "bboxx bboxy bboxwidth bboxheight": True,
}
BOX_SIGNS = ("xmin", "x1", "bbox", "box", "boundingbox", "points", "polygon", "xcenter", "xc", "cx")


class Row(NamedTuple):
    place: str
    name: str
    image: Path | bytes
    label: str
    box: Sequence[Any] = ()


class Columns(NamedTuple):
    """Indices into a row."""

    image: int
    label: int
    box: tuple[int, ...] = ()
    has_size: bool = False

    @classmethod
    def named(cls, names: Sequence[str]) -> "Columns | None":
        keys = list(map(plain_key, names))
        box = next((box for box in BOX_COLUMNS if set(box.split()) <= set(keys)), "")
        image = find_key(names, IMAGE_KEYS)
        label = find_key(names, (*LABEL_KEYS, "class", "labelname") if box else LABEL_KEYS)
        if not (image and label):
            return None
        places = tuple(map(keys.index, box.split()))
        return cls(names.index(image), names.index(label), places, BOX_COLUMNS.get(box, False))

    def refuse_unclear_boxes(self, names: Sequence[str], path: Path) -> None:
        if not self.box and (column := find_key(names, BOX_SIGNS)):
            raise DataError(
                f"{path}: {column!r} seems to place the text in a larger photo, but could be meant "
                f"in several ways; found {', '.join(names)}; give it as xmin, ymin, xmax, ymax"
            )

    def entries(self, rows: Iterable[Row], path: Path) -> Iterator[Sample | Photo]:
        if not self.box:
            yield from (Sample(row.name, row.image, clean_label(row.label)) for row in rows)
            return
        photos: dict[Path | bytes, list[tuple[str, Box]]] = defaultdict(list)
        for row in rows:
            with understanding(f"{path}, {row.place}", "a table of boxes"):
                photos[row.image].append((row.name, self._box(row)))
        require_text(
            (box.text for boxes in photos.values() for _, box in boxes), path, "empty cells"
        )
        for image, boxes in photos.items():
            yield Photo(boxes[0][0], image, tuple(box for _, box in boxes))

    def _box(self, row: Row) -> Box:
        points = np.array([float(str(cell).replace(",", ".")) for cell in row.box]).reshape(-1, 2)
        points[1] += points[0] * self.has_size
        label = row.label if row.label.strip() else None
        box = rectangle(points, label) if len(points) == 2 else make_box(points, label)
        # No word is a pixel large, so these are fractions of the photo.
        return (
            replace(box, points=box.points * upright_size(row.image))
            if points.max() <= 1.001
            else box
        )
