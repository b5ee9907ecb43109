"""From a user's options to the search and the word prior that carry them out."""

import functools
import os
from collections.abc import Iterable
from typing import Any, NamedTuple, TypedDict

from keras_str.config import ModelConfig
from keras_str.config.metadata import BuiltInOptions
from keras_str.errors import ModelError
from keras_str.reading.lexicon import Lexicon
from keras_str.reading.prior.word_prior import WordPrior
from keras_str.reading.runtimes.base import Runtime
from keras_str.reading.search.search import Search

Words = Lexicon | Iterable[str]
LONGEST_LINE = 2000


class ReadOptions(TypedDict, total=False):
    lexicon: Words | None
    allow: str | Iterable[str] | None
    pattern: str | None
    beam: int | None
    rotate: bool | None
    prior: bool | Words | None


class Plan(NamedTuple):
    """`ReadOptions`, prepared for one model. With no search and no prior, decoding is greedy.

    `needs_line` says that the word look has no room for any of the search's texts.
    """

    search: Search | None
    prior: WordPrior | None
    rotate: bool | None
    needs_line: bool


class Planner:
    """Keeps the last few searches and priors, since a large lexicon is slow to prepare.

    An export's `built_in` options stand in for those that are not given.
    """

    def __init__(
        self, name: str, config: ModelConfig, built_in: BuiltInOptions | None = None
    ) -> None:
        self._name, self._config, self._built_in = name, config, built_in
        own = built_in or BuiltInOptions()
        self.defaults: Any = {
            "prior": own.prior,
            "allow": own.allow,
            "pattern": own.pattern,
            "lexicon": own.lexicon and Lexicon(own.lexicon, own.ignore_case),
        }
        self._search = functools.lru_cache(8)(functools.partial(Search, config))
        self._prior = functools.lru_cache(8)(functools.partial(WordPrior, model=config))

    def __reduce__(self) -> tuple[Any, ...]:
        return Planner, (self._name, self._config, self._built_in)

    def plan(self, runtime: Runtime, options: ReadOptions) -> Plan:
        if unknown := options.keys() - (known := ReadOptions.__annotations__):
            raise TypeError(f"unknown option {unknown.pop()!r}; the options are {list(known)}")
        options = self.defaults | {k: v for k, v in options.items() if v is not None}
        weight, given = self._config.calibration.prior_weight, options.get("prior")
        own = () if given is None or isinstance(given, bool) else as_words(given, "prior")
        prior = self._prior(weight, own) if own or (weight and given is not False) else None
        search = self._search_for(runtime, options)
        needs_line = search is not None and search.shortest > runtime.max_length
        return Plan(search, prior, options.get("rotate"), needs_line)

    def _search_for(self, runtime: Runtime, options: ReadOptions) -> Search | None:
        if all(options.get(name) is None for name in ("lexicon", "allow", "pattern", "beam")):
            return None
        if self._config.decoder.name != "ctc" and "step" not in runtime.signatures:
            raise ModelError(
                f"{self._name}: this exported file cannot do a beam, lexicon or constraint, since "
                "it is of format 1; export the .keras model again"
            )
        lexicon, allow = options.get("lexicon"), options.get("allow")
        return self._search(
            LONGEST_LINE if "line" in runtime.signatures else runtime.max_length,
            None if lexicon is None else as_words(lexicon, "lexicon"),
            None if allow is None else "".join(allow),
            options.get("pattern"),
            options.get("beam"),
        )


def as_words(words: Words, option: str) -> Lexicon | tuple[str, ...]:
    """In a form that can be gone through again, and be a key."""
    if isinstance(words, str | os.PathLike):
        raise TypeError(f"{option} takes words, not a string; `Lexicon.from_file` reads a file")
    return words if isinstance(words, Lexicon) else tuple(words)
