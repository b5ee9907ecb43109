"""Named columns, whether of a CSV file, a workbook or a parquet file."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from keras_str.data.formats.boxes.shapes import (
    label_of,
    make_box,
    rectangle,
    require_text,
    sized_photo,
    understanding,
)
from keras_str.data.formats.common import (
    IMAGE_KEYS,
    LABEL_KEYS,
    TEXT_FIRST,
    FormatOptions,
    find_key,
    plain_key,
)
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
PHOTO_SIZES = (("imagewidth", "imageheight"), ("width", "height"))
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
    has_photo_size: bool = False  # as the last two of `box`

    @classmethod
    def named(cls, names: Sequence[str], wanted: tuple[str, ...] = LABEL_KEYS) -> "Columns | None":
        keys = list(map(plain_key, names))
        box = next((box for box in BOX_COLUMNS if set(box.split()) <= set(keys)), "")
        image = find_key(names, IMAGE_KEYS)
        label = find_key(names, (*TEXT_FIRST, "class", "labelname") if box else wanted)
        if not (image and label):
            return None
        others = set(keys) - set(box.split()) if box else set()
        size = next((size for size in PHOTO_SIZES if others.issuperset(size)), ())
        places = tuple(map(keys.index, (*box.split(), *size)))
        return cls(
            names.index(image), names.index(label), places, BOX_COLUMNS.get(box, False), bool(size)
        )

    def refuse_unclear_boxes(
        self, names: Sequence[str], path: Path, options: FormatOptions
    ) -> None:
        if not self.box and not options.format_given and (column := find_key(names, BOX_SIGNS)):
            raise DataError(
                f"{path}: {column!r} seems to place the text in a larger photo, but could be meant "
                f"in several ways; found {', '.join(names)}; give it as xmin, ymin, xmax, ymax, or "
                "if the images are crops already, name the --format"
            )

    def entries(
        self, rows: Iterable[Row], path: Path, options: FormatOptions
    ) -> Iterator[Sample | Photo]:
        if not self.box:
            yield from (Sample(row.name, row.image, clean_label(row.label)) for row in rows)
            return
        photos: dict[Path | bytes, tuple[Row, list[Box]]] = {}
        for row in rows:
            _, boxes = photos.setdefault(row.image, (row, []))
            with understanding(f"{path}, {row.place}", "a table of boxes"):
                boxes += self._boxes(row)
        every = [box for _, boxes in photos.values() for box in boxes]
        require_text(map(label_of, every), path, "empty cells")
        # No word is a pixel large, so such numbers are fractions of the photo.
        are_fractions = bool(every) and max(box.points.max() for box in every) < 2
        if are_fractions and self.has_size:
            raise DataError(f"{path}: its x and y could be centres or corners; give xmin to ymax")
        for image, (row, boxes) in photos.items():
            if are_fractions:
                size = upright_size(image)
                yield Photo(
                    row.name, image, tuple(replace(b, points=b.points * size) for b in boxes)
                )
            elif len(boxes) == 1 and _was_cut_out(boxes[0], image):
                yield Sample(row.name, image, boxes[0].text or "")
            else:
                stated = (row.box[-2], row.box[-1]) if self.has_photo_size else (0, 0)
                with understanding(f"{path}, {row.place}", "a table of boxes"):
                    yield from sized_photo(image, row.name, boxes, stated, options)

    def _boxes(self, row: Row) -> list[Box]:
        """None, for the row of a photo without words."""
        cells = [str(cell if cell is not None else "").replace(",", ".") for cell in row.box]
        cells, label = cells[: -2 if self.has_photo_size else None], row.label.strip() or None
        if not label and not "".join(cells).strip():
            return []
        points = np.array(list(map(float, cells))).reshape(-1, 2)
        if self.has_size:
            points[1] += points[0]
        return [rectangle(points, label) if len(points) == 2 else make_box(points, label)]


def _was_cut_out(box: Box, image: Path | bytes) -> bool:
    """Whether the box only says where in some photo this crop came from."""
    is_moved = bool(box.text and box.points.min(axis=0).any())
    return is_moved and np.allclose(np.ptp(box.points, axis=0), upright_size(image), atol=1)
