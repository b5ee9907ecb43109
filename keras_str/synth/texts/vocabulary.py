"""Words to draw from: English and its neighbours, or the user's own."""

import functools
import re
import string
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, islice, repeat
from pathlib import Path
from random import Random

from keras_str.text.charset import ACCENTED_LETTERS, plain_letter

# (language, the smallest list that is long enough, words taken from its top, share of the draws)
LANGUAGES = (
    ("en", "large", 70_000, 0.88),
    *((code, "small", 15_000, 0.03) for code in ("fr", "de", "it", "es")),
)
ACCENTED_LANGUAGES = "ca cs da de es fi fr hu is it lt lv nb nl pl pt ro sh sk sl sv tr".split()
ACCENTS = {c: [a for a in ACCENTED_LETTERS if plain_letter(a) == c] for c in string.ascii_lowercase}
# Flattening the frequencies keeps "the" from crowding out the nouns and names that signs show.
FREQUENCY_POWER = 0.55
LONG_WORD_DECAY = 0.8
# Frequency lists count prose. Shop fronts, notices and packets have a vocabulary of their own.
SIGN_WORDS, SIGN_WORD_SHARE = Path(__file__).with_name("sign_words.txt"), 0.12
# wordfreq folds ß to ss. It stands after diphthongs, and in these stems.
SHARP_S = re.compile(r"(ei|ie|au|eu|äu|stra|gro|grö|gr[uü]|f[uü]|spa|sü|mä|blo|sto)ss")

# What loses its vowel before another, the commoner ones repeated.
ELIDED = {
    "fr": "l l l l l d d d d qu j n s c m t jusqu lorsqu".split(),
    "it": "l l l l d d dell dell dell all all un un nell sull dall c quest sant".split(),
}


class Vocabulary:
    def __init__(self, weights: Mapping[str, float]) -> None:
        self._words = list(weights)
        self._cumulative = list(accumulate(weights.values()))

    def word(self, rng: Random) -> str:
        return rng.choices(self._words, cum_weights=self._cumulative)[0]


@functools.cache
def common_words() -> Vocabulary:
    """Unaccented words of English and its neighbours."""
    signs = SIGN_WORDS.read_text(encoding="utf-8").split()
    weights = dict.fromkeys(signs, SIGN_WORD_SHARE / len(signs))
    for language, size, count, share in LANGUAGES:
        words = {
            word: frequency**FREQUENCY_POWER * LONG_WORD_DECAY ** max(len(word) - 6, 0)
            for word, frequency in islice(_by_frequency(language, size), count)
            if word.isascii() and word.replace("'", "").isalpha()
        }
        total = sum(words.values())
        for word, weight in words.items():
            weights[word] = weights.get(word, 0.0) + share * weight / total
    return Vocabulary(weights)


def common_word(rng: Random) -> str:
    return common_words().word(rng)


def accented_word(rng: Random) -> str:
    """The letter is drawn first, so that rare ones come up too."""
    letters, words = _words_by_letter()
    letter = letters.word(rng)
    if len(words[letter]) > 30:
        return rng.choice(words[letter])
    # No list has this letter's language, so it goes into another's word.
    word = common_word(rng)
    at = max(word.find(plain_letter(letter)), 0)
    return word[:at] + letter + word[at + 1 :]


def elided_word(rng: Random, language: str | None = None) -> str:
    """Such as l'été or dell'Arte."""
    language = language or rng.choice(list(ELIDED))
    word = _vowel_words(language).word(rng)
    return f"{rng.choice(ELIDED[language])}'{word.capitalize() if rng.random() < 0.2 else word}"


@functools.cache
def _vowel_words(language: str) -> Vocabulary:
    listed = islice(_by_frequency(language, "small"), 15_000)
    begins = re.compile(f"[aeiouhéèêîœ][a-z{ACCENTED_LETTERS}]+")
    return Vocabulary({word: f**FREQUENCY_POWER for word, f in listed if begins.fullmatch(word)})


def strewn_word(rng: Random) -> str:
    """A word with random accents, which can be told apart only by their shapes."""
    return "".join(
        rng.choice(ACCENTS[char]) if ACCENTS.get(char) and rng.random() < 0.55 else char
        for char in common_word(rng)
    )


def recase(text: str, rng: Random, shares: tuple[float, float, float] = (0.52, 0.28, 0.2)) -> str:
    """`shares` are those of capitals, of initial capitals, and of the text as it is."""
    if rng.random() < 0.015:
        return "".join(rng.choice((char, char.upper())) for char in text)
    turkish = "ı" in text or "ğ" in text or "ş" in text
    capitals = (text.replace("i", "İ") if turkish else text).upper()
    return rng.choices((capitals, string.capwords(text), text), shares)[0]


@functools.cache
def _words_by_letter() -> tuple[Vocabulary, dict[str, list[str]]]:
    letters = [char for char in ACCENTED_LETTERS if char.islower()]
    known, words = set(letters) | set(string.ascii_lowercase), defaultdict(list)
    for language in ACCENTED_LANGUAGES:
        for word, _ in islice(_by_frequency(language, "small"), 20_000):
            word = SHARP_S.sub(r"\1ß", word) if language == "de" else word
            if not word.isascii() and known.issuperset(word) and len(word) < 14:
                for letter in set(word):
                    words[letter].append(word)
    return Vocabulary({letter: (len(words[letter]) + 150) ** 0.4 for letter in letters}), words


def _by_frequency(language: str, size: str) -> Iterator[tuple[str, float]]:
    """The commonest first. From the file, since wordfreq would keep all of each list in memory."""
    from wordfreq import available_languages, cB_to_freq, read_cBpack

    for centibels, words in enumerate(read_cBpack(available_languages(size)[language])):
        yield from zip(words, repeat(cB_to_freq(-centibels)))
