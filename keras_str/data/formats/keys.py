"""The names that columns and keys go by, each in order of preference."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

IMAGE_KEYS = (
    "imagepath imgpath filepath path filename imagefile imagename imgname image img file imageurl "
    "imageid name id ocr"
).split()
# These may hold something else, so a column with the names of images goes first.
VAGUE_IMAGE_KEYS = ("imageid", "name", "id", "ocr")
# `label` comes late: where a text stands beside it, it is a class.
TEXT_KEYS = (
    "text words word transcription transcript groundtruth gt gttext ocrtext platetext platenumber "
    "content value label labels identity"
).split()
CLASS_KEYS = ("label", "labels", "class", "labelname", "classname", "category")


def plain_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def find_key(names: Iterable[str], wanted: Iterable[str]) -> str | None:
    """The preferred one of `names` that spells a `wanted` key, in any case and spacing."""
    plain = {plain_key(name): name for name in dict.fromkeys(names)}
    return next((plain[key] for key in wanted if key in plain), None)


def text_among(attributes: Mapping[str, Any]) -> str | None:
    """A box's text."""
    textual = {key: value for key, value in attributes.items() if isinstance(value, str)}
    key = find_key(textual, (*TEXT_KEYS, "utf8string", "ocr", "content", "value"))
    return (textual[key] or None) if key else None
