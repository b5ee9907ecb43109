"""A font in which to write a reading on a picture."""

import functools

from PIL import ImageFont


def caption_font(text: str, size: int) -> ImageFont.FreeTypeFont:
    return _built_in(size)


@functools.cache
def _built_in(size: int) -> ImageFont.FreeTypeFont:
    font = ImageFont.load_default(size)
    assert isinstance(font, ImageFont.FreeTypeFont)
    return font
