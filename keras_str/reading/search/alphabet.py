"""The symbols of a search: a model's classes, with cases or kinds of a mark merged if asked."""

import unicodedata

import numpy as np

from keras_str.text.charset import PLAIN_MARKS, Charset


class Alphabet:
    """Symbol 0 is the end of the text, or the blank.

    Given `named`, any other typographic quote or dash has the symbol of its plain mark.
    """

    def __init__(
        self, charset: Charset, ignore_case: bool = False, named: str | None = None
    ) -> None:
        self.charset = charset
        self.plain = {
            mark: plain
            for mark, plain in PLAIN_MARKS.items()
            if named is not None and mark not in named and plain in charset.classes
        }
        letters = [self.plain.get(c, _lower(c) if ignore_case else c) for c in charset.characters]
        self.characters = "".join(dict.fromkeys(letters))
        own = {char: symbol for symbol, char in enumerate(self.characters, start=1)}
        self.symbol_of_class = np.array([0, *(own[letter] for letter in letters)])
        self._by_symbol = np.argsort(self.symbol_of_class, kind="stable")
        self._firsts = np.unique(self.symbol_of_class[self._by_symbol], return_index=True)[1]
        self.symbols = {
            char: int(self.symbol_of_class[index]) for char, index in charset.classes.items()
        }
        if ignore_case:
            self.symbols = {c.swapcase(): s for c, s in self.symbols.items()} | self.symbols

    def merge(self, probabilities: np.ndarray) -> np.ndarray:
        """`(n, classes)` probabilities to `(n, symbols)`."""
        known = probabilities[:, : len(self.symbol_of_class)]
        if len(self.characters) == len(self.charset):
            return known
        return np.add.reduceat(known[:, self._by_symbol], self._firsts, axis=1)

    def likeliest_classes(self, probabilities: np.ndarray, symbols: np.ndarray) -> np.ndarray:
        """For each row, the class of its symbol that the model prefers."""
        if len(self.characters) == len(self.charset):
            return symbols
        known = probabilities[:, : len(self.symbol_of_class)]
        return np.where(self.symbol_of_class == symbols[:, None], known, -1).argmax(axis=1)

    def symbol(self, char: str) -> int | None:
        """An accented letter or a mark that the model lacks stands for its plain form."""
        plain = PLAIN_MARKS.get(char) or unicodedata.normalize("NFD", char)[0]
        return self.symbols.get(char) or self.symbols.get(plain)


def _lower(char: str) -> str:
    return char.lower() if len(char.lower()) == 1 else char
