"""What counts as the same word, and which samples count at all."""

import functools
import re
import string
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from keras_str.config.base import suggest
from keras_str.errors import ConfigError
from keras_str.text.charset import PLAIN_MARKS, RAISED_DIGITS
from keras_str.text.scripts import is_mark, script_of

ALPHANUMERIC = string.digits + string.ascii_letters
# With the vowel points that Hebrew and Arabic are mostly written without, and variation selectors.
ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u064b-\u0652\u0670\ufe00-\ufe0f]")


@functools.lru_cache(maxsize=65_536)
def _without_accents(char: str) -> str:
    """Indic vowel signs, Thai marks, the hamza and Cyrillic's й are letters, and stay."""
    is_cyrillic = script_of(char) == "CYRILLIC"
    return char if is_cyrillic else ACCENTS.sub("", unicodedata.normalize("NFKD", char))


def _plain(char: str, signs: bool) -> str:
    """Decomposing would make letters of ™, and 106 of 10⁶. Papers do the second, so 36 does."""
    if char == "™" or (signs and char in RAISED_DIGITS):
        return char
    return PLAIN_MARKS.get(char) or _without_accents(char)


def is_sign(char: str) -> bool:
    return unicodedata.category(char)[0] in "PS"


@dataclass(frozen=True)
class Protocol:
    """Compares only `characters` (all, if None). A `shortest` length filters the samples.

    With `signs`, punctuation and symbols beyond ASCII count too, and so does a digit's height.
    """

    name: str
    description: str
    characters: str | None = None
    ignore_case: bool = False
    shortest: int | None = None
    signs: bool = False

    def includes(self, label: str) -> bool:
        if self.shortest is None:
            return True
        return len(label) >= self.shortest and label.isascii() and label.isalnum()

    def normalise(self, text: str) -> str:
        if self.characters is None:
            return unicodedata.normalize("NFC", text)
        # Letters of other scripts stay, so that a word cannot match by vanishing.
        letters = "".join(_plain(c, self.signs) for c in unicodedata.normalize("NFC", text))
        kept = "".join(
            c
            for c in unicodedata.normalize("NFC", letters)
            if c in self.characters or c.isalnum() or is_mark(c) or (self.signs and is_sign(c))
        )
        return kept.lower() if self.ignore_case else kept

    def matches(self, labels: Iterable[str], texts: Iterable[str]) -> list[bool]:
        """Whether each text counts as its label."""
        pairs = zip(map(self.normalise, labels), map(self.normalise, texts), strict=True)
        return [label == text for label, text in pairs]


_CASELESS = functools.partial(Protocol, characters=ALPHANUMERIC, ignore_case=True)
PROTOCOLS = {
    protocol.name: protocol
    for protocol in (
        _CASELESS("36", "letters and digits, ignoring case"),
        Protocol("62", "letters and digits, with case", ALPHANUMERIC),
        _CASELESS("68", "with punctuation, ignoring case and spaces", signs=True),
        Protocol("94", "printable ASCII without spaces", ALPHANUMERIC + string.punctuation),
        Protocol("exact", "every character"),
        _CASELESS("alnum", "as 36, on words of only letters and digits", shortest=1),
        _CASELESS("alnum3", "as 36, on words of three or more letters and digits only", shortest=3),
    )
}


def find_protocol(name: str) -> Protocol:
    if name not in PROTOCOLS:
        raise ConfigError(f"unknown protocol {name!r}; {suggest(name, PROTOCOLS)}")
    return PROTOCOLS[name]
