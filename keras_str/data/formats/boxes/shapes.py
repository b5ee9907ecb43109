"""What the readers of boxes share: rectangles, stated sizes, and boxes that lack their text."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from keras_str.data.formats.common import FormatOptions
from keras_str.data.sample import Box, Photo
from keras_str.errors import DataError, KerasStrError
from keras_str.images.decoding import upright_size
from keras_str.images.polygons import corners
from keras_str.text.files import clean_label

UNTRANSCRIBED = "boxes without text"
OTHER_SHAPES = "shapes that are neither boxes nor polygons"
CLASS_NAME = re.compile(r"(text|word|line|textline|object|(licen[cs]e|number)?plate)s?")
FARTHEST = 1e7


def make_box(points: Any, label: str | None, name: str = "") -> Box:
    """`points` are pairs, or one flat list. The label ### marks illegible text."""
    pairs = np.array(points, np.float64).reshape(-1, 2)
    if len(pairs) < 2 or not (np.abs(pairs) < FARTHEST).all():
        raise ValueError(f"{points!r:.60} is no box or polygon")
    if label is None:
        return Box(pairs, None, name, why_not=UNTRANSCRIBED)
    label = clean_label(label)
    return Box(pairs, None if label == "###" else label, name)


def rectangle(
    edges: Iterable[Any], label: str | None, degrees: Any = 0, about_corner: bool = False
) -> Box:
    """Two opposite corners, turned clockwise about the centre or the top left."""
    box = make_box(list(edges), label)
    points = np.sort(box.points.reshape(2, 2), axis=0)
    if not (angle := math.radians(float(degrees or 0) % 360)):
        return replace(box, points=points)
    pivot, (cos, sin) = points[0] if about_corner else points.mean(axis=0), _unit(angle)
    turned = (corners(points) - pivot) @ np.array([(cos, sin), (-sin, cos)]) + pivot
    return replace(make_box(turned, label), is_ordered=True)


def sized_photo(
    image: Path | bytes,
    name: str,
    boxes: Iterable[Box],
    stated: tuple[Any, Any],
    options: FormatOptions,
) -> Iterator[Photo]:
    """The photo, unless it no longer has the shape that it was labelled in. Resizing is undone."""
    size = np.array([float(side or 0) for side in stated])
    actual = np.array(upright_size(image)) if size.all() else size
    scale = actual / size if actual.all() else np.ones(2)
    if abs(scale[0] / scale[1] - 1) < 0.02:
        yield Photo(name, image, tuple(replace(b, points=b.points * scale) for b in boxes))
    else:
        sizes = "{:.0f}×{:.0f}, labelled as {:.0f}×{:.0f}".format(*actual, *size)
        options.skipped.add("photos that were turned or cut after labelling", f"{name} ({sizes})")


def label_of(box: Box) -> str | None:
    """As it was given to `make_box`."""
    return box.text or (None if box.why_not else "###")


def require_text(labels: Iterable[str | None], path: Path, found: str) -> None:
    """Raise if there are boxes, but they only say what kind of thing is in them."""
    listed = list(labels)
    kinds = {"".join(filter(str.isalpha, label.lower())) for label in listed if label}
    if listed and not kinds:
        raise DataError(f"{path}: its boxes have no text; found {found}, but nothing called 'text'")
    if len(listed) > 1 and len(kinds) == 1 and CLASS_NAME.fullmatch(min(kinds)):
        raise DataError(f"{path}: every box is labelled {kinds.pop()!r}, a class and not its text")


@contextmanager
def understanding(place: object, tool: str) -> Iterator[None]:
    """Turns a missing key or a value of the wrong kind into an error that says where it is."""
    try:
        yield
    except KerasStrError:
        raise
    except KeyError as error:
        raise DataError(f"{place}: lacks {error}, which {tool} writes") from error
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise DataError(f"{place}: not as {tool} writes it ({error!s:.120})") from error


def _unit(angle: float) -> tuple[float, float]:
    return round(math.cos(angle), 12), round(math.sin(angle), 12)
