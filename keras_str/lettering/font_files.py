"""Finding font files, and opening one for Pillow or for HarfBuzz."""

import functools
import io
import os
from pathlib import Path
from typing import Any, cast

import uharfbuzz as hb
from PIL import ImageFont

from keras_str.errors import DataError

FONT_SUFFIXES = {".ttf", ".otf", ".ttc", ".woff"}
SYSTEM_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "$WINDIR/Fonts",
)


def find_font_files(folder: Path | None) -> list[Path]:
    """The font files below `folder`, or the system's."""
    if folder is not None and not folder.is_dir():
        raise DataError(f"{folder}: no such folder of fonts")
    system = [Path(os.path.expandvars(name)).expanduser() for name in SYSTEM_FOLDERS]
    files = [path for root in ([folder] if folder else system) for path in root.rglob("*")]
    return sorted(path for path in files if path.suffix.lower() in FONT_SUFFIXES)


@functools.lru_cache(maxsize=8192)  # a face is slow to open, so the fonts of a run should all fit
def pillow_face(path: Path | None, size: int) -> ImageFont.FreeTypeFont:
    """None is the font that is built into Pillow."""
    if path is not None:
        return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)
    return cast(ImageFont.FreeTypeFont, ImageFont.load_default(size))


@functools.lru_cache(maxsize=8192)
def shaper(path: Path | None) -> Any:
    """A HarfBuzz font, which measures in the units of its design."""
    if path is None:
        return hb.Font(hb.Face(pillow_face(None, 10).font_bytes))
    if path.suffix.lower() != ".woff":
        return hb.Font(hb.Face(hb.Blob.from_file_path(path)))
    from fontTools.ttLib.sfnt import SFNTReader

    # HarfBuzz cannot unpack these, and borrows each table for as long as it lives.
    tables = SFNTReader(io.BytesIO(path.read_bytes()))
    unpacked = functools.cache(lambda tag: tables[tag] if tag in tables else b"")  # noqa: SIM401
    return hb.Font(hb.Face.create_for_tables(lambda _, tag, __: unpacked(tag), None))
