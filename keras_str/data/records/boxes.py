"""A photo's boxes as the features of a `tf.train.Example`."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from keras_str.data.sample import Box

UNKNOWN = -1
# A record may lack these, and then each box has this value.
OPTIONAL = {"line": UNKNOWN, "block": UNKNOWN, "stacked": False}


def add_boxes(feature: Any, boxes: Iterable[Box]) -> None:
    for box in boxes:
        feature["points"].float_list.value.extend(box.points.ravel().tolist())
        feature["words"].bytes_list.value.append((box.text or "").encode())
        numbers = {
            "corners": len(box.points),
            "legible": box.text is not None,
            "ordered": box.is_ordered,
            "line": box.line,
            "block": box.block,
            "stacked": box.is_stacked,
        }
        for key, number in numbers.items():
            feature[key].int64_list.value.append(UNKNOWN if number is None else int(number))


def boxes_of(feature: Any) -> Iterator[Box]:
    words = feature["words"].bytes_list.value
    points = np.array(feature["points"].float_list.value).reshape(-1, 2)
    polygons = np.split(points, np.cumsum(feature["corners"].int64_list.value, dtype=int))[:-1]
    columns = [feature[key].int64_list.value for key in ("legible", "ordered")]
    columns += (feature[k].int64_list.value or [v] * len(words) for k, v in OPTIONAL.items())
    for polygon, word, legible, ordered, line, block, stacked in zip(
        polygons, words, *columns, strict=True
    ):
        yield Box(
            polygon,
            word.decode() if legible else None,
            is_ordered=bool(ordered),
            line=None if line == UNKNOWN else line,
            block=None if block == UNKNOWN else block,
            is_stacked=bool(stacked),
        )
