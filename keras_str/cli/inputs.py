"""From the files and folders that `read` is given to the images in them."""

import logging
import os
import re
from collections.abc import Iterator

from keras_str.images.decoding import SUFFIXES, page_names

log = logging.getLogger(__name__)


def list_images(arguments: list[str]) -> tuple[list[str], bool]:
    """A name for every image and page, and whether a folder held none."""
    found = [list(_images_in(name)) if os.path.isdir(name) else [name] for name in arguments]
    empty = [name for name, group in zip(arguments, found, strict=True) if not group]
    for name in empty:
        log.error("%s: holds no images", name)
    return [page for group in found for path in group for page in page_names(path)], bool(empty)


def _images_in(folder: str, above: frozenset[str] = frozenset()) -> Iterator[str]:
    above |= {os.path.realpath(folder)}
    for name in sorted(os.listdir(folder), key=_natural_order):
        path = os.path.join(folder, name)
        if name.startswith("."):
            continue
        if not os.path.isdir(path):
            # Photos in a format that cannot be read are listed too, so that they are reported.
            if os.path.splitext(name)[1].lower() in {*SUFFIXES, ".jxl"}:
                yield path
        elif os.path.realpath(path) not in above:
            yield from _images_in(path, above)


def _natural_order(name: str) -> str:
    """So that 2.jpg comes before 10.jpg."""
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(12), name)
