"""What a word is worth to the prior. `graph.word_prior` is the same rule in a graph."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from keras_str.config import ModelConfig
from keras_str.reading.prior.frequencies import folded, log_frequencies, log_frequencies_in
from keras_str.text.charset import OTHER, RAISED_DIGITS
from keras_str.text.scripts import foreign_script, is_mark

# In nats: a listed word's bonus at one in ten million, and its growth with the frequency.
USUAL, USUAL_FREQUENCY, SLOPE = 1.0, 1e-7, 0.3
OWN_WORD = 5.0
# The log-frequency that an offensive word has where the model itself read it.
ORDINARY = math.log(1e-5)
SHORTEST = 3
# The lists hold l'heure as two words. A French or Italian elision counts as the word after it.
ELIDED = "c d j l m n s t qu jusqu lorsqu puisqu un all dall dell nell sull".split()
AFTER_ELISION = frozenset("aeiouhyàâèéêîô")


class WordPrior:
    """`weight` scales the lists' bonuses. The user's `own` words get a larger one.

    `model` says which further lists there are, and in which order the words will come.
    """

    def __init__(
        self, weight: float, own: Iterable[str] = (), model: ModelConfig | None = None
    ) -> None:
        self.weight, self.model = weight, model or ModelConfig()
        self.own = {folded(_core(word)) for phrase in own for word in phrase.split()} - {""}

    def factors(self, words: Sequence[str]) -> np.ndarray:
        """What to multiply each one's probability by. The first is the model's own choice.

        Any other that is offensive gets 0, unless it is the user's own. The rest get at least 1.
        """
        cores = [_core(self.model.reordered(word)) for word in words]
        is_own = np.array([folded(core) in self.own for core in cores])
        if not self.weight:
            return np.exp(OWN_WORD * is_own)
        known = log_frequencies(cores)
        if "'" in folded("".join(cores)):
            known = np.fmax(known, log_frequencies(list(map(_unelided, cores))))
        for language in self.model.languages:
            known = np.fmax(known, log_frequencies_in(language, cores))
        is_barred = (known > 0) & ~is_own & [word != words[0] for word in words]
        bonuses = _bonuses(cores, np.where(known > 0, ORDINARY, known))
        # Else a rare word would lose a letter to OTHER, for the sake of a listed word inside it.
        bonuses *= [word.count(OTHER) <= words[0].count(OTHER) for word in words]
        return np.exp(self.weight * bonuses + OWN_WORD * is_own) * ~is_barred

    def parting(self, left: str, right: str) -> float:
        """The factor for a space between two real words that together make none."""
        parts = _core(left), _core(right)
        if not all(part.isalpha() and len(part) >= SHORTEST for part in parts):
            return 1.0
        if not (left[-1] + right[0]).isalpha():  # as in a file name or an address
            return 1.0
        whole, *apart = self.factors([left + right, left, right])
        return min(apart) if whole == 1 else 1.0

    def reranked(self, ranked: Sequence[tuple[str, float]]) -> list[tuple[str, float]]:
        """A search's `(text, probability)` pairs, weighed word by word."""
        first = ranked[0][0].split()
        weights = np.array([probability for _, probability in ranked])
        rest = max(1 - weights.sum(), 0.0)
        for index, (text, _) in enumerate(ranked):
            if len(words := text.split()) == len(first):  # more words must not earn more
                pairs = [self.factors(p) for p in zip(first, words, strict=True) if p[0] != p[1]]
                factor = math.prod(new / old for old, new in pairs)
                rest += 0 if factor else weights[index]  # a barred text may still be the true one
                weights[index] *= factor
        shares = weights / (weights.sum() + rest)
        return [(ranked[i][0], float(shares[i])) for i in np.argsort(-shares, kind="stable")]


def _bonuses(cores: Sequence[str], known: np.ndarray) -> np.ndarray:
    if _is_code(cores[0]):
        return np.zeros(len(cores))
    # The lists know no numbers, and nearly every pair of Latin letters.
    bonuses = np.where(list(map(_is_beyond_lists, cores)), USUAL, np.fmax(listed_bonus(known), 0))
    if not cores[0]:  # a lone sign such as । must not lose to a common word of one letter
        bonuses = np.fmin(bonuses, bonuses[0])
    if _is_evenly_cased(cores[0]):  # so that HEL1O cannot become HELlO
        # The same word in another case keeps its bonus: cOWS is the doubt that COWS may be cows.
        bonuses *= [_is_evenly_cased(c) or folded(c) == folded(cores[0]) for c in cores]
    return bonuses


def listed_bonus(log_frequency: Any) -> Any:
    return USUAL + SLOPE * (log_frequency - math.log(USUAL_FREQUENCY))


def is_in_words(char: str) -> bool:
    """A footnote's digit counts as punctuation."""
    return (char.isalnum() and char not in RAISED_DIGITS) or char == "_" or is_mark(char)


def _core(word: str) -> str:
    """Without the punctuation at its ends."""
    if word.isalpha():
        return word
    kept = [i for i, char in enumerate(word) if is_in_words(char)]
    return word[kept[0] : kept[-1] + 1] if kept else ""


def _unelided(word: str) -> str:
    head, _, tail = folded(word).partition("'")
    return tail if head in ELIDED and tail[:1] in AFTER_ELISION else word


def _is_beyond_lists(word: str) -> bool:
    is_short = len(word) < SHORTEST and not foreign_script(word)
    return is_short or not any(map(str.isalpha, word))


def _is_code(word: str) -> bool:
    digits = sum(map(str.isdigit, word))
    return digits > 1 or 3 * digits >= len(word) > 0


def _is_evenly_cased(word: str) -> bool:
    return word == word.upper() or word[1:] == word[1:].lower()
