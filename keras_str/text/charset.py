"""A model's alphabet, and the one mapping between text and classes."""

import string
import unicodedata
from collections import Counter
from collections.abc import Iterable

from keras_str.errors import ConfigError

ASCII = "".join(map(chr, range(32, 127)))
# What the Latin-script languages of Europe add. Stored models number these, so the order stays.
_SMALL = "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿāăąćċčďđēėęěğġģħīįķĺļľłńņňŋőœŕřśşšťŧūůűųŵŷźżžșț"
ACCENTED_LETTERS = f"{_SMALL}ßıİ{_SMALL.upper()}"
COMMON_SIGNS = "€£¥¢°±×÷§©®µ²³¼½¾¿¡«»•"
RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
MORE_SIGNS = "₹₽₩₺⁰¹⁴⁵⁶⁷⁸⁹⅓⅔‘’“”„‹›–—·™‰†ªº≤≥≈≠←→"
# Rendered labels have this for every character without a class of its own.
OTHER = "\ufffd"
# What people type for these.
PLAIN_MARKS = dict(zip("‘’ʼ′“”„″‐‑‒–—−⁄∕‚", "''''\"\"\"\"------//,", strict=True))
# Letters whose stroke or missing dot Unicode does not decompose.
STROKED = dict(zip("øđħıłŧØĐĦŁŦ", "odhiltODHLT", strict=True))

NAMED_CHARSETS = {
    "ascii": ASCII,
    "latin": ASCII + ACCENTED_LETTERS + COMMON_SIGNS,
    "latin-plus": ASCII + ACCENTED_LETTERS + COMMON_SIGNS + MORE_SIGNS + OTHER,
    "alphanumeric": string.digits + string.ascii_lowercase,
    "alphanumeric-cased": string.digits + string.ascii_letters,
    "alphanumeric-punctuation": string.digits + string.ascii_lowercase + string.punctuation,
    "digits": string.digits,
}


class Charset:
    """Maps characters to the classes 1..N. Class 0 is no character: blank, end or padding.

    A charset whose letters all have one case reads without case, so labels are folded to it.
    """

    def __init__(self, characters: str) -> None:
        self.characters = NAMED_CHARSETS.get(characters, characters)
        if not self.characters:
            raise ConfigError("the charset is empty")
        repeated = [char for char, count in Counter(self.characters).items() if count > 1]
        if repeated:
            raise ConfigError(
                f"the charset repeats {''.join(repeated)!r}; list each character once, "
                f"or name one of: {', '.join(NAMED_CHARSETS)}"
            )
        self.classes = {char: index for index, char in enumerate(self.characters, start=1)}
        if self.characters.islower() or self.characters.isupper():
            for index, char in enumerate(self.characters, start=1):
                if len(char.swapcase()) == 1:
                    self.classes.setdefault(char.swapcase(), index)

    def __len__(self) -> int:
        return len(self.characters)

    def __repr__(self) -> str:
        return f"Charset({self.characters!r})"

    def unknown(self, text: str) -> str:
        """The characters of `text` that have no class, each once."""
        return "".join(dict.fromkeys(char for char in text if char not in self.classes))

    def additions(self, text: str) -> str:
        """What to append so that `text` can be encoded, without ending the folding of case."""
        new = self.unknown(text)
        if self.characters.islower() or self.characters.isupper():
            own_case = str.lower if self.characters.islower() else str.upper
            new = "".join(own_case(char) if len(own_case(char)) == 1 else char for char in new)
        return "".join(dict.fromkeys(new))

    def encode(self, text: str) -> list[int]:
        text = composed(text)
        if unknown := self.unknown(text):
            raise ValueError(f"{text!r} has characters outside the charset: {unknown!r}")
        return [self.classes[char] for char in text]

    def decode(self, classes: Iterable[int]) -> str:
        return "".join([self.characters[index - 1] for index in classes if index > 0])


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def is_punctuation(char: str) -> bool:
    """Punctuation, symbols and spaces, in any script."""
    return unicodedata.category(char)[0] in "PSZ"


def plain_letter(char: str) -> str:
    """A letter without its accent. Any other character stays as it is."""
    base = STROKED.get(char) or unicodedata.normalize("NFD", char)[0]
    return base if base.isascii() and base.isalpha() else char
