"""A beam, lexicon, allow-list and pattern, combined into one search for each direction."""

import logging
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from keras_str.config import ModelConfig
from keras_str.errors import ConfigError, DataError
from keras_str.reading.lexicon import Lexicon
from keras_str.reading.search.alphabet import Alphabet
from keras_str.reading.search.beam import Constraint, Hypothesis, Scorer, beam_search
from keras_str.reading.search.constraints import (
    AnyText,
    Pattern,
    PrefixTree,
    allowed_symbols,
    pattern_characters,
)
from keras_str.reading.search.leftward import LeftwardPattern
from keras_str.text.charset import Charset
from keras_str.text.direction import has_right_to_left

DEFAULT_BEAM, RERANKED = 7, 4
EXACT_LEXICON_SIZE = 1000
log = logging.getLogger(__name__)

Ranked = list[tuple[str, float]]


class Best(NamedTuple):
    """The ranked `(text, probability)` pairs, with the first one's characters described."""

    ranked: Ranked
    scores: np.ndarray
    positions: np.ndarray


class Search:
    """One combination of options, prepared for one model. Its texts are in the decoder's order."""

    def __init__(
        self,
        config: ModelConfig,
        longest: int,
        lexicon: Lexicon | tuple[str, ...] | None,
        allow: str | None,
        pattern: str | None,
        beam: int | None,
    ) -> None:
        if beam is not None and beam < 1:
            raise ConfigError(f"beam must be at least 1; received {beam}")
        lexicon = Lexicon(lexicon) if isinstance(lexicon, tuple) else lexicon
        directions = 2 if getattr(config.decoder, "bidirectional", False) else 1
        # People type ' and - for whatever is printed.
        named = (allow or "") + (pattern or "") if allow or pattern or lexicon else None
        ignore_case = bool(lexicon and lexicon.ignore_case)
        self.alphabet = Alphabet(Charset(config.charset), ignore_case, named)
        self._reordered = config.reordered
        self.width, self.count = beam or DEFAULT_BEAM, beam or 1
        self.splits_lines = lexicon is None and pattern is None
        self.spaces = " " in config.charset and (allow is None or " " in allow)
        allowed = allowed_symbols(self.alphabet, allow)
        self._spelling = {symbol: char for char, symbol in reversed(allowed.items())}
        self._pattern, self._wants_runners_up = pattern, beam is not None
        self.has_lexicon, self.shortest = lexicon is not None, 0
        self.has_pattern = pattern is not None
        self.only_allows = self.splits_lines and beam is None
        self.allowed_classes = np.isin(self.alphabet.symbol_of_class, [0, *allowed.values()])
        self.words: dict[str, str] = {}
        self.constraints: list[Constraint] = [AnyText(allowed.values())] * directions
        if pattern is not None:
            patterns = [Pattern(pattern, allowed, bool(backward)) for backward in range(directions)]
            self.constraints, self.shortest = list(patterns), patterns[0].shortest
            if self.shortest > longest:
                raise ConfigError(
                    f"the pattern needs {self.shortest} characters; this model reads {longest}"
                )
            read = {symbol for edges in patterns[0].edges.values() for symbol in edges}
            if config.reorders and has_right_to_left("".join(self._spelling[s] for s in read)):
                self.constraints = [LeftwardPattern(pattern, patterns[0], allowed)]
        if lexicon is not None:
            flags = re.IGNORECASE if lexicon.ignore_case else 0
            wanted = [w for w in lexicon if pattern is None or re.fullmatch(pattern, w, flags)]
            if allow is not None:
                symbols = set(allowed.values())
                wanted = [w for w in wanted if symbols.issuperset(map(self.alphabet.symbol, w))]
            self.words = self._keys(list(map(self._reordered, wanted)), longest)
            self.shortest = min(map(len, self.words))
            self.constraints = [
                PrefixTree(key[::step] for key in self.words) for step in (1, -1)[:directions]
            ]

    def accepts_as_it_is(self, text: str) -> bool:
        """Whether a search that found `text` would return just that."""
        if self.has_lexicon or self._wants_runners_up:
            return False
        allowed = all(self._spelling.get(self.alphabet.symbols[char]) == char for char in text)
        return allowed and self._matches(text)

    def respelt(self, text: str) -> str:
        """With the marks that `allow` asked for, and its case if the model reads without."""
        return self._text(tuple(self.alphabet.symbols[char] for char in text))

    def spelling(self) -> str:
        """The character to write for each class, by the same rule."""
        charset, symbols = self.alphabet.charset, self.alphabet.symbols
        spelt = (self._spelling.get(symbols[c], c) for c in charset.characters)
        cases = charset.classes
        named = self._pattern and pattern_characters(self._pattern, cases)
        return "".join(
            c.swapcase() if named and c not in named and cases.get(c.swapcase()) == cases[c] else c
            for c in spelt
        )

    def run(
        self, scorers: Sequence[Scorer], rerank: Callable[[Ranked], Ranked] | None = None
    ) -> Best:
        """Search with a scorer for each direction, forward first. The likelier direction wins.

        `rerank` has the last word, among at least `RERANKED` results.
        """
        count = max(self.count, RERANKED if rerank else 1)
        results = (
            (found, backward)
            for backward, scorer in enumerate(scorers)
            for found in self._search(scorer, backward, count)
        )
        by_text: dict[str, tuple[Hypothesis, int]] = {}
        for found, backward in sorted(results, reverse=True):
            by_text.setdefault(self._text(found.symbols[:: 1 - 2 * backward]), (found, backward))
        if not by_text:
            return Best([("", 0.0)], np.zeros(0), np.zeros((0, 2)))
        ranked = [(text, found.probability) for text, (found, _) in by_text.items()]
        ranked = rerank(ranked) if rerank else ranked
        found, backward = by_text[ranked[0][0]]
        scores, positions = scorers[backward].describe(found.symbols)
        order = slice(None, None, -1 if backward else 1)
        return Best(ranked[: self.count], scores[order], positions[order])

    def _matches(self, text: str) -> bool:
        return self._pattern is None or bool(re.fullmatch(self._pattern, self._reordered(text)))

    def _search(self, scorer: Scorer, backward: int, count: int) -> list[Hypothesis]:
        constraint = self.constraints[backward]
        found = beam_search(scorer, constraint, self.width, count)
        if not self.width < len(self.words) <= EXACT_LEXICON_SIZE:
            return found
        # The narrow search gives a bound that spares the exact one most of the tree.
        floor = 0.99 * found[-1].probability if len(found) == count else 0.0
        return beam_search(scorer, constraint, len(self.words), count, floor) or found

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
        if self.words:
            return self.words["".join(map(chr, symbols))]
        text = "".join(self._spelling[symbol] for symbol in symbols)
        # A model that reads without case answers in the case that the pattern asks for.
        return next(filter(self._matches, (text, text.swapcase())), text)
