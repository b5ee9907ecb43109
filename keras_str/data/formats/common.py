"""What the readers share: their options, and the names of columns."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from keras_str.data.skipped import Skipped
from keras_str.images.decoding import SUFFIXES
from keras_str.images.regions import Crop

IMAGE_SUFFIX = "(?i:" + "|".join(map(re.escape, sorted(SUFFIXES))) + ")(?:#page=[0-9]+)?"
# In order of preference, where a table has several.
IMAGE_KEYS = (
    "imagepath",
    "imgpath",
    "filepath",
    "path",
    "filename",
    "imagefile",
    "imagename",
    "imgname",
    "image",
    "img",
    "file",
    "imageid",
    "name",
    "id",
)
LABEL_KEYS = (
    "label",
    "text",
    "words",
    "word",
    "transcription",
    "groundtruth",
    "gt",
    "labels",
    "identity",
    "platetext",
    "platenumber",
)
# Where a text stands beside a `label`, that is often only its class.
TEXT_FIRST = (*LABEL_KEYS[1:], "label")
NOT_A_SAMPLE = "lines without an image and a label"
LINES_TO_SNIFF = 40
# For the files that are read whole.
MAX_CHARACTERS = 1_000_000_000


@dataclass
class FormatOptions:
    encoding: str | None = None
    crop: Crop = "rectangle"
    format_given: bool = False  # the user named the format
    skipped: Skipped = field(default_factory=Skipped)


def plain_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def find_key(names: Iterable[str], wanted: tuple[str, ...]) -> str | None:
    """The preferred one of `names` that spells a `wanted` key, in any case and spacing."""
    plain = {plain_key(name): name for name in names}
    return next((plain[key] for key in wanted if key in plain), None)


def text_among(attributes: Mapping[str, Any]) -> str | None:
    """A box's text."""
    textual = {key: value for key, value in attributes.items() if isinstance(value, str)}
    key = find_key(textual, (*TEXT_FIRST, "utf8string", "ocr", "content", "value"))
    return (textual[key] or None) if key else None


def is_comment(line: str) -> bool:
    return bool(re.match(r"\s*(#+|//)(\s|$)", line))
