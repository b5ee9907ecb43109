"""Label Studio's exports as JSON and JSON-MIN, of crops or of boxes in percent."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

import numpy as np

from keras_str.data.formats.boxes import (
    make_box,
    rectangle,
    require_text,
    sized_photo,
    understanding,
)
from keras_str.data.formats.common import IMAGE_KEYS, IMAGE_SUFFIX, LABEL_KEYS, Options, find_key
from keras_str.data.formats.finding import ImageFinder
from keras_str.data.formats.json_text import has_keys, load_json
from keras_str.data.sample import Box, Photo, Sample
from keras_str.errors import DataError
from keras_str.images.decoding import upright_size
from keras_str.text.files import clean_label

# A region's shape, if it has one, and its text.
Region = tuple[Any, str | None]
UPLOAD_PREFIX = re.compile(r"^[0-9a-f]{8}-")
SIGNS = r'from_name"|original_width"|annotation_id"|result"\s*:\s*\[|/data/(?:upload|local-files)/'


def recognises(path: Path, options: Options) -> bool:
    return has_keys(path, options, rf"{SIGNS}|\\/data\\/(?:upload|local-files)")


def read(path: Path, options: Options) -> Iterator[Sample | Photo]:
    content, finder, tasks = load_json(path, options), ImageFinder(path), []
    for number, task in enumerate(content if isinstance(content, list) else [content], 1):
        place = f"{path}, task {number}"
        with understanding(place, "Label Studio"):
            is_full = isinstance(task.get("data"), dict)
            image = finder.find(*_names(task["data"] if is_full else task, place))
            tasks.append((place, image, _full(task) if is_full else _minimal(task, place)))
    texts = (text for _, _, regions in tasks for _, text in regions)
    require_text(texts, path, "regions, but no TextArea for each")
    for place, image, regions in tasks:
        shaped = [(shape, text) for shape, text in regions if shape]
        if shaped:
            with understanding(place, "Label Studio"):
                stated = [shaped[0][0].get(f"original_{side}") for side in ("width", "height")]
                size = np.array(stated if all(stated) else upright_size(image), float)
                boxes = [_box(shape, text, size) for shape, text in shaped]
                yield from sized_photo(image, str(image), boxes, tuple(size), options)
        elif len(regions) == 1 and regions[0][1] is not None:
            yield Sample(str(image), image, clean_label(regions[0][1]))
        else:
            options.skipped.add("tasks without one transcription or any box", place)


def _names(data: dict[str, Any], place: str) -> list[str]:
    """What the image may be called here: the address's ever shorter ends, then as uploaded."""
    key = find_key(data, ("ocr", *IMAGE_KEYS[:-1])) or next(
        (k for k, v in data.items() if isinstance(v, str) and re.search(IMAGE_SUFFIX, v)), None
    )
    if key is None:
        raise DataError(f"{place}: names no image; found {', '.join(data)}")
    address = urlsplit(data[key])
    parts = parse_qs(address.query).get("d", [unquote(address.path)])[0].strip("/").split("/")
    ends = ["/".join(parts[start:]) for start in range(len(parts))]
    return [data[key], *ends, UPLOAD_PREFIX.sub("", parts[-1])]


def _full(task: Any) -> list[Region]:
    """Of the last annotation that was not skipped. A region's results share its id."""
    done = [a for a in task.get("annotations") or () if not a.get("was_cancelled") and a["result"]]
    shapes: dict[Any, Any] = {}
    texts: dict[Any, str | None] = {}
    for number, result in enumerate(done[-1]["result"] if done else ()):
        key, value = result.get("id", number), result.get("value") or {}
        if "x" in value or "points" in value:
            shapes.setdefault(key, {**result, **value})
        if "text" in value:
            texts[key] = _joined(value["text"])
    return [(shapes.get(key), texts.get(key)) for key in {**shapes, **texts}]


def _minimal(task: Any, place: str) -> list[Region]:
    """Shapes and texts are in lists of their own, which pair up only if nothing is missing."""
    lists = [v for v in task.values() if isinstance(v, list) and v and isinstance(v[0], dict)]
    lists = [shapes for shapes in lists if "x" in shapes[0] or "points" in shapes[0]]
    textual = {key: value for key, value in task.items() if value not in lists}
    texts = task.get(find_key(textual, ("transcription", *LABEL_KEYS, "answer", "caption")))
    texts = [] if texts is None else texts if isinstance(texts, list) else [texts]
    if not lists:
        return [(None, _joined(text)) for text in texts]
    shapes = max(lists, key=len)
    if texts and len(texts) != len(shapes):
        raise DataError(
            f"{place}: has {len(shapes)} boxes but {len(texts)} texts, so they cannot be paired; "
            "export as JSON, not JSON-MIN"
        )
    return list(zip(shapes, map(_joined, texts or [""] * len(shapes)), strict=True))


def _joined(text: Any) -> str | None:
    text = text["text"] if isinstance(text, dict) else text
    return (text if isinstance(text, str) else " ".join(text)) or None


def _box(shape: Any, text: str | None, size: np.ndarray) -> Box:
    if "points" in shape:
        return make_box(np.array(shape["points"], float) * size / 100, text)
    x, y, width, height = (float(shape[key]) for key in ("x", "y", "width", "height"))
    edges = np.array([(x, y), (x + width, y + height)]) * size / 100
    return rectangle(edges, text, shape.get("rotation"), about_corner=True)
