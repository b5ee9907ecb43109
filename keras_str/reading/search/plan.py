"""From a user's options to the searches that carry them out."""

import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from keras_str.errors import ConfigError, DataError
from keras_str.reading.lexicon import Lexicon
from keras_str.reading.search.alphabet import Alphabet
from keras_str.reading.search.attention import AttentionScorer
from keras_str.reading.search.beam import Constraint, Found, beam_search
from keras_str.reading.search.constraints import AnyText, Pattern, PrefixTree, allowed_symbols
from keras_str.reading.search.ctc import CTCScorer
from keras_str.text.charset import Charset

DEFAULT_BEAM = 7
EXACT_LEXICON_SIZE = 1000
log = logging.getLogger(__name__)


class Best(NamedTuple):
    """The ranked `(text, probability)` pairs, with the first one's characters described."""

    ranked: list[tuple[str, float]]
    scores: np.ndarray
    positions: np.ndarray


class Search:
    """One combination of options, prepared for one model."""

    def __init__(
        self,
        charset: Charset,
        longest: int,
        directions: int,
        lexicon: Lexicon | None,
        allow: str | None,
        pattern: str | None,
        beam: int | None,
    ) -> None:
        if beam is not None and beam < 1:
            raise ConfigError(f"beam must be at least 1; received {beam}")
        self.alphabet = Alphabet(charset, bool(lexicon and lexicon.ignore_case))
        self.width, self.count = beam or DEFAULT_BEAM, beam or 1
        self.splits_lines = lexicon is None and pattern is None
        self.spaces = " " in charset.classes and (allow is None or " " in allow)
        allowed = allowed_symbols(self.alphabet, allow)
        self._spelling = {symbol: char for char, symbol in reversed(allowed.items())}
        self._pattern = pattern
        self._words: dict[str, str] = {}
        self.constraints: list[Constraint] = [AnyText(allowed.values())] * directions
        if pattern is not None:
            patterns = [Pattern(pattern, allowed, bool(backward)) for backward in range(directions)]
            if patterns[0].shortest > longest:
                raise ConfigError(
                    f"the pattern needs {patterns[0].shortest} characters; "
                    f"this model reads {longest}"
                )
            self.constraints = list(patterns)
        if lexicon is not None:
            flags = re.IGNORECASE if lexicon.ignore_case else 0
            wanted = [w for w in lexicon if pattern is None or re.fullmatch(pattern, w, flags)]
            if allow is not None:
                symbols = set(allowed.values())
                wanted = [w for w in wanted if symbols.issuperset(map(self.alphabet.symbol, w))]
            self._words = self._keys(wanted, longest)
            self.constraints = [
                PrefixTree(key[::step] for key in self._words) for step in (1, -1)[:directions]
            ]

    def run(self, scorers: Sequence[CTCScorer | AttentionScorer]) -> Best:
        """Search with a scorer for each direction, forward first. The likelier direction wins."""
        results = sorted(
            (
                (found, backward)
                for backward, scorer in enumerate(scorers)
                for found in self._search(scorer, backward)
            ),
            reverse=True,
        )
        ranked: dict[str, float] = {}
        for found, backward in results:
            ranked.setdefault(
                self._text(found.symbols[:: -1 if backward else 1]), found.probability
            )
        if not results:
            return Best([("", 0.0)], np.zeros(0), np.zeros((0, 2)))
        found, backward = results[0]
        scores, positions = (
            a[:: -1 if backward else 1] for a in scorers[backward].describe(found.symbols)
        )
        return Best(list(ranked.items())[: self.count], scores, positions)

    def _search(self, scorer: CTCScorer | AttentionScorer, backward: int) -> list[Found]:
        constraint = self.constraints[backward]
        found = beam_search(scorer, constraint, self.width, self.count)
        if not self.width < len(self._words) <= EXACT_LEXICON_SIZE:
            return found
        # The narrow search gives a bound that spares the exact one most of the tree.
        floor = 0.99 * found[-1].probability if len(found) == self.count else 0.0
        return beam_search(scorer, constraint, len(self._words), self.count, floor) or found

    def _keys(self, words: list[str], longest: int) -> dict[str, str]:
        table = {ord(char): self.alphabet.symbol(char) or 0 for char in set("".join(words))}
        keys: dict[str, str] = {}
        unreadable = []
        for word in words:
            key = word.translate(table)
            if "\0" in key or len(key) > longest:
                unreadable.append(word)
            elif key not in keys or (word.isascii() and not keys[key].isascii()):
                keys[key] = word
        if not keys:
            raise DataError(
                f"no word of the lexicon fits the model's charset, its {longest} characters, "
                "and the other options"
            )
        if unreadable:
            log.warning(
                "the lexicon has %d words that are outside the charset or too long, such as %s",
                len(unreadable),
                ", ".join(map(repr, unreadable[:3])),
            )
        return keys

    def _text(self, symbols: tuple[int, ...]) -> str:
        if self._words:
            return self._words["".join(map(chr, symbols))]
        text = "".join(self._spelling[symbol] for symbol in symbols)
        # A model that reads without case answers in the case that the pattern asks for.
        if self._pattern is not None and not re.fullmatch(self._pattern, text):
            return text.swapcase() if re.fullmatch(self._pattern, text.swapcase()) else text
        return text
