"""Parsing JSON so that labels stay as they were written."""

import json
import re
from pathlib import Path
from typing import Any

from keras_str.data.formats.common import MAX_CHARACTERS, FormatOptions
from keras_str.errors import DataError
from keras_str.text.files import read_head, read_text


class Object(dict[str, Any]):
    """Keeps repeated keys in `pairs`, where a plain dict would drop them in silence."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


def is_json(path: Path, options: FormatOptions) -> bool:
    start = read_head(path, options.encoding).lstrip()
    return path.suffix.lower() == ".json" or bool(re.match(r"\{|\[\s*\{", start))


def has_keys(path: Path, options: FormatOptions, *patterns: str) -> bool:
    """Whether it is JSON with a key like each pattern near its start. Parsing would take longer."""
    head = read_head(path, options.encoding) if is_json(path, options) else ""
    return all(re.search(rf'(?<!\\)"(?:{pattern})', head) for pattern in patterns)


def load_json(path: Path, options: FormatOptions) -> Any:
    return parse_json(read_text(path, MAX_CHARACTERS, options.encoding), path)


def parse_json(text: str, path: Path, first_line: int = 1) -> Any:
    """Numbers come as strings, so that the label 1.50 keeps its zero."""
    try:
        return json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=Object)
    except json.JSONDecodeError as error:
        line = first_line + error.lineno - 1
        raise DataError(f"{path}, line {line}: not valid JSON: {error.msg}") from error
    except RecursionError:
        raise DataError(f"{path}: the JSON is nested too deeply") from None
