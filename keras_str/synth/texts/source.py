"""Choosing a label: one of the built-in kinds, or of the user's own words."""

from collections.abc import Callable, Sequence
from random import Random

from keras_str.errors import DataError
from keras_str.synth.texts.signs import sign_text
from keras_str.synth.texts.vocabulary import Vocabulary, common_words
from keras_str.text.charset import Charset

Kind = Callable[[Random], str]


class TextSource:
    """Draws the user's `words` as written, or else built-in text that fits `charset`."""

    def __init__(self, words: Sequence[str] | None = None, charset: str = "latin") -> None:
        self.own_words = Vocabulary(dict.fromkeys(words, 1.0)) if words else None
        self._charset = Charset(charset)

    def word(self, rng: Random) -> str:
        return (self.own_words or common_words()).word(rng)

    def draw(self, rng: Random, kind: Kind = sign_text, blanks: bool = True) -> str:
        if self.own_words:
            return self.word(rng)
        for attempt in range(2000):
            # Some kinds need characters that the charset lacks.
            text = (kind if attempt < 50 else sign_text)(rng)
            if (text or (blanks and not attempt)) and not self._charset.unknown(
                text.replace("\t", " ")
            ):
                return text
        raise DataError(f"no built-in text fits {self._charset!r}; pass your own with --words")
