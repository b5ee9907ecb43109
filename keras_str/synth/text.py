"""What the rendered images say."""

import string
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from random import Random

MAX_LENGTH = 24
# (language, words taken from the top of its frequency list, share of the draws)
LANGUAGES = (("en", 70_000, 0.88), *((code, 15_000, 0.03) for code in ("fr", "de", "it", "es")))
# Flattening the frequencies keeps "the" from crowding out the nouns and names that signs show.
FREQUENCY_POWER = 0.55
LONG_WORD_DECAY = 0.8
# Frequency lists count prose. Shop fronts, notices and packets have a vocabulary of their own.
SIGN_WORDS, SIGN_WORD_SHARE = Path(__file__).with_name("sign_words.txt"), 0.12
DOMAINS = ("org", "net", "co.uk", "de", "fr", "it", "nl", "in", "ca", "com.au", "edu", "gov")
MONTHS = ("Jan", "Feb", "March", "April", "May", "June", "July", "Aug", "Sept", "Oct", "Nov", "Dec")


def common_words() -> dict[str, float]:
    """Unaccented words of English and its neighbours, with the weight to draw each by."""
    from wordfreq import get_frequency_dict

    signs = SIGN_WORDS.read_text(encoding="utf-8").split()
    weights = dict.fromkeys(signs, SIGN_WORD_SHARE / len(signs))
    for language, count, share in LANGUAGES:
        frequencies = list(get_frequency_dict(language).items())[:count]
        words = {
            word: frequency**FREQUENCY_POWER * LONG_WORD_DECAY ** max(len(word) - 6, 0)
            for word, frequency in frequencies
            if word.isascii() and word.replace("'", "").isalpha()
        }
        total = sum(words.values())
        for word, weight in words.items():
            weights[word] = weights.get(word, 0.0) + share * weight / total
    return weights


class TextSource:
    """Draws labels: a mix of words, numbers and noise, or only the user's own words as written."""

    def __init__(self, words: Sequence[str] | None = None) -> None:
        weights = dict.fromkeys(words, 1.0) if words else common_words()
        self._own_words = bool(words)
        self._words = list(weights)
        self._cumulative = list(accumulate(weights.values()))

    def word(self, rng: Random) -> str:
        return rng.choices(self._words, cum_weights=self._cumulative)[0]

    def draw(self, rng: Random) -> str:
        if self._own_words:
            return self.word(rng)
        kinds = {
            self._cased_word: 70.0,
            self._punctuated_word: 8.0,
            self._coined_word: 5.0,
            self._phrase: 3.0,
            self._address: 1.0,
            _number: 6.5,
            _price: 1.2,
            _date: 1.0,
            _random_string: 5.0,
            _nothing: 0.5,
        }
        return rng.choices(list(kinds), list(kinds.values()))[0](rng)[:MAX_LENGTH].strip()

    def _cased_word(self, rng: Random) -> str:
        return _recase(self.word(rng), rng)

    def _punctuated_word(self, rng: Random) -> str:
        forms = (
            "{}.",
            "{},",
            "{}!",
            "{}:",
            "{}'s",
            "{}?",
            "({})",
            '"{}"',
            "{}-{}",
            "{}/{}",
            "{}&{}",
        )
        rare = ("#{}", "@{}", "{};", "[{}]", "{}...", "{}_{}", "{}*", "{}+", "-{}", "'{}'", "{})")
        form = rng.choice(forms if rng.random() < 0.85 else rare)
        return _recase(form.format(self.word(rng), self.word(rng)), rng)

    def _coined_word(self, rng: Random) -> str:
        """Brands and place names: pronounceable, but in no dictionary."""
        head, tail = self.word(rng), self.word(rng)
        if rng.random() < 0.25:
            return head.capitalize() + tail.capitalize()
        return _recase(head[: rng.randint(2, 5)] + tail[-rng.randint(2, 5) :], rng)

    def _phrase(self, rng: Random) -> str:
        parts = [self.word(rng) for _ in range(rng.choice((2, 2, 3, 4)))]
        if rng.random() < 0.3:
            parts[rng.randrange(len(parts))] = _number(rng)
        return _recase(" ".join(parts), rng)

    def _address(self, rng: Random) -> str:
        form = rng.choice(("www.{}", "www.{}{}", "{}", "{}{}", "{}-{}", "{}@{}"))
        domain = rng.choice(DOMAINS) if rng.random() < 0.5 else "com"
        address = f"{form.format(self.word(rng), self.word(rng))}.{domain}"
        return address.upper() if rng.random() < 0.2 else address


def _recase(text: str, rng: Random) -> str:
    if rng.random() < 0.015:
        return "".join(rng.choice((char, char.upper())) for char in text)
    return rng.choices((text.upper(), string.capwords(text), text), (0.52, 0.28, 0.2))[0]


def _digits(rng: Random, count: int) -> str:
    """Some draw on few digits, since telling 100 from 1000 takes practice in counting."""
    few = rng.choice(("0", rng.choice(string.digits))) * 4 + rng.choice(string.digits)
    return "".join(rng.choices(few if rng.random() < 0.2 else string.digits, k=count))


def _number(rng: Random) -> str:
    kind = rng.random()
    if kind < 0.6:
        return _digits(rng, rng.choice((1, 1, 2, 2, 2, 3, 3, 4, 4, 5, 6, 8, 10)))
    if kind < 0.72:
        return str(rng.randint(1850, 2040))
    if kind < 0.85:
        groups = [_digits(rng, rng.randint(2, 4)) for _ in range(rng.randint(2, 3))]
        groups[0] = rng.choice(("{}", "{}", "{}", "({})", "+{}")).format(groups[0])
        return rng.choice("--. ").join(groups)
    return str(rng.randint(1, 200)) + rng.choice(("%", "th", "km", "m", "kg", "A", "B", "pm", "+"))


def _price(rng: Random) -> str:
    amount = f"{int(10 ** rng.uniform(0, 4.5)):,}"
    cents = rng.choice(("", ".99", ".00", ".50", "." + _digits(rng, 2), "," + _digits(rng, 2)))
    return rng.choice(("$", "$", "")) + amount + cents


def _date(rng: Random) -> str:
    day, month, year = rng.randint(1, 31), rng.randint(1, 12), rng.randint(1950, 2040)
    return rng.choice(
        (
            f"{day:02}/{month:02}/{year}",
            f"{year}-{month:02}-{day:02}",
            f"{day}.{month}.{year % 100:02}",
            f"{MONTHS[month - 1]} {day}",
            f"{rng.randint(0, 23)}:{rng.randint(0, 59):02}",
        )
    )


def _random_string(rng: Random) -> str:
    alphabet = rng.choice(
        (
            string.ascii_uppercase,
            string.ascii_uppercase + string.digits * 2,
            string.ascii_letters + string.digits,
            string.ascii_letters + string.digits + string.punctuation * 2,
            string.ascii_uppercase + string.digits * 2 + "-_./:" * 2,
        )
    )
    return "".join(rng.choices(alphabet, k=rng.choice((1, 1, 2, 2, 3, 3, 3, 4, 5, 6, 7, 10))))


def _nothing(rng: Random) -> str:
    return ""
