"""Which script a character belongs to."""

import functools
import unicodedata

# Their letters touch, or their marks reach into the next letter's room.
JOINED = set(
    """ARABIC SYRIAC NKO MONGOLIAN DEVANAGARI BENGALI GURMUKHI GUJARATI ORIYA TAMIL TELUGU KANNADA
    MALAYALAM SINHALA TIBETAN MYANMAR KHMER""".split()
)

# Unicode counts these as letters or marks, but they belong to no one script.
SHARED = ("COMBINING", "MODIFIER", "MICRO", "FEMININE", "MASCULINE")


@functools.lru_cache(maxsize=65_536)
def script_of(char: str) -> str:
    """The first word of its Unicode name, or "" for what all scripts share."""
    if char.isascii():
        return "LATIN" * char.isalpha()
    name = unicodedata.name(char, "").replace("EXTENDED ", "").replace("-", " ").partition(" ")[0]
    is_own = unicodedata.category(char)[0] in "LM" or name in JOINED
    return name if is_own and name not in SHARED else ""


def foreign_script(text: str) -> str:
    """The first script in `text` that is not Latin, if any."""
    return next((s for s in map(script_of, "" if text.isascii() else text) if s not in "LATIN"), "")


def is_mark(char: str) -> bool:
    return unicodedata.category(char)[0] == "M"


def is_letter(char: str) -> bool:
    """Of any script, in many of which a vowel is a mark."""
    return char.isalpha() or is_mark(char)
