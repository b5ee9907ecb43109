"""What is written in one of wordfreq's languages: its words, digits and punctuation."""

import functools
import re
import unicodedata
from collections import Counter, defaultdict
from itertools import islice
from random import Random

from keras_str.config.base import suggest
from keras_str.errors import ConfigError
from keras_str.synth.texts import numbers
from keras_str.synth.texts.vocabulary import (
    ELIDED,
    FREQUENCY_POWER,
    SHARP_S,
    Vocabulary,
    elided_word,
    recase,
)
from keras_str.text.charset import composed
from keras_str.text.scripts import is_mark, script_of

WORDS, LONGEST_WORD = 80_000, 18
# In an alphabet, a letter that is this rare has strayed in from another language.
LARGEST_ALPHABET, STRAY = 400, 2e-4
# Each language's zero, where it has digits of its own, and the signs that it adds to `SIGNS`.
ZEROS = {"ar": "٠", "fa": "۰", "ur": "۰", "hi": "०", "bn": "০"}
SIGNS = ",,,...??!:;"
OWN_SIGNS = {
    **dict.fromkeys(("hi", "bn"), "।।।।।"),
    **dict.fromkeys(("ar", "fa"), "،،،،؟؟؛"),
    "ur": "،،،؟؟؛۔۔۔۔",
    **dict.fromkeys(("zh", "ja"), "。。。、、，，？！："),
    "el": "·;",
}
QUOTES = {
    **dict.fromkeys(("ru", "uk", "el", "fr", "es", "ar", "fa", "it", "ca", "nb"), "«»"),
    **dict.fromkeys(("de", "cs", "sk", "sl", "lt", "is", "bg", "mk"), "„“"),
    "ja": "「」",
    "zh": "《》",
}
# Their lists hold parts of words, which are written without spaces between them.
UNSPACED = ("zh", "ja", "ko")
LONE_JAMO = {ord(unicodedata.normalize("NFKC", chr(c))): c for c in range(0x3131, 0x318F)}


class Language:
    def __init__(self, code: str) -> None:
        self.code, frequencies = code, _words(code)
        self._words = Vocabulary({w: f**FREQUENCY_POWER for w, f in frequencies.items()})
        self._with: dict[str, list[str]] = defaultdict(list)
        for word in frequencies:
            for letter in dict.fromkeys(word):
                self._with[letter].append(word)
        self._letters = Vocabulary({c: len(words) ** 0.3 for c, words in self._with.items()})
        digits = "".join(chr(ord(ZEROS.get(code, "0")) + value) for value in range(10))
        self._digits = str.maketrans("0123456789", digits)
        self._signs, self._quotes = SIGNS + OWN_SIGNS.get(code, ""), QUOTES.get(code, "“”")
        self.letters = "".join(sorted(self._with, key=lambda c: -len(self._with[c])))
        both_cases = self.letters + self.letters.upper() + "İ" * (code == "tr")
        self.characters = frozenset(both_cases + digits + self._signs + self._quotes)

    def word(self, rng: Random) -> str:
        if self.code in ELIDED and rng.random() < 0.06:  # wordfreq splits these
            return elided_word(rng, self.code)
        parts = rng.choice((1, 2, 2, 3)) if self.code in UNSPACED else 1
        return "".join(self._part(rng) for _ in range(parts))[:LONGEST_WORD]

    def sign(self, rng: Random) -> str:
        """Mostly one word."""
        kinds = (self.word, self._punctuated, self._number, self._lone_sign, self.few_words)
        return self._cased(rng.choices(kinds, (70, 14, 6, 3, 7))[0](rng)[:24], rng)

    def few_words(self, rng: Random) -> str:
        parts = [self.word(rng), self._number(rng) if rng.random() < 0.35 else self.word(rng)]
        return self._cased(" ".join(rng.sample(parts, 2)), rng)

    def line(self, rng: Random) -> str:
        if rng.random() < 0.65:
            return self.sign(rng)
        kinds = rng.choices((self.word, self._punctuated, self._number), (75, 15, 10), k=8)
        parts = (kind(rng) for kind in kinds[: rng.choice((2, 2, 3, 3, 4, 5, 8))])
        text = ("" if self.code in ("zh", "ja") else " ").join(parts)
        return composed(text if rng.random() < 0.5 else text.capitalize())

    def _part(self, rng: Random) -> str:
        """Now and then the letter is drawn first, so that rare ones come up too."""
        if rng.random() < (0.25 if len(self.letters) > LARGEST_ALPHABET else 0.1):
            return rng.choice(self._with[self._letters.word(rng)])
        return self._words.word(rng)

    def _punctuated(self, rng: Random) -> str:
        word = self.word(rng)
        opening, closing = tuple(rng.choice((self._quotes, '""', "''", "()")))
        ending = rng.choice(self._signs)
        others = (opening + word, word + closing, opening + word + closing, word + ending + closing)
        forms = (word + ending, f"{word}-{self.word(rng)}", rng.choice(others))
        return rng.choices(forms, (6, 1.5, 2.5))[0]

    def _lone_sign(self, rng: Random) -> str:
        ending = rng.choice(self._signs)
        return rng.choices((ending, ending + rng.choice(self._quotes + '"'), "-"), (8, 1, 1))[0]

    def _number(self, rng: Random) -> str:
        kinds = (numbers.decimal, numbers.clock, numbers.date, numbers.short_number)
        (kind,) = rng.choices(kinds, (2, 1, 1, 5))
        while re.search("[A-Za-z]", text := kind(rng)):  # such as a month's English name
            pass
        return text.translate(self._digits) if rng.random() < 0.5 else text

    def _cased(self, text: str, rng: Random) -> str:
        text = recase(text.strip(), rng, (0.25, 0.25, 0.5))
        if self.code == "el" and text.isupper():  # Greek capitals drop their accents
            text = unicodedata.normalize("NFD", text).replace("\u0301", "")
        return composed(text)


@functools.cache
def language(code: str) -> Language:
    return Language(code)


def checked_code(code: str) -> str:
    from wordfreq import available_languages

    if code.lower() not in (known := sorted(available_languages())):
        hint = suggest(code, known) if len(code) > 3 else f"choose from: {', '.join(known)}"
        raise ConfigError(f"wordfreq has no list for {code!r}; pass --words FILE, or {hint}")
    return code.lower()


def _words(code: str) -> dict[str, float]:
    """The common words that are in the language's own letters."""
    from wordfreq import get_frequency_dict

    listed = {
        _unfolded(word, code): frequency
        for word, frequency in islice(get_frequency_dict(code).items(), WORDS)
        if len(word) <= LONGEST_WORD and not is_mark(word[0]) and all(map(script_of, word))
    }
    letters = Counter("".join(listed))
    scripts = Counter(map(script_of, letters.elements()))
    own = {s for s, n in scripts.items() if n > 0.03 * scripts.total()}
    own -= {"LATIN"} if len(own) > 1 else set()
    kept = {c: n for c, n in letters.items() if script_of(c) in own}
    least = STRAY * len(listed) if len(kept) <= LARGEST_ALPHABET else 0
    usable = {char for char, count in kept.items() if count > least}
    return {word: frequency for word, frequency in listed.items() if usable.issuperset(word)}


def _unfolded(word: str, code: str) -> str:
    """wordfreq's folding loses Greek's last sigma, German's sharp s and Korean's lone letters."""
    word = SHARP_S.sub(r"\1ß", word) if code == "de" else re.sub("(?<=.)σ$", "ς", word)
    return composed(word).translate(LONE_JAMO)
