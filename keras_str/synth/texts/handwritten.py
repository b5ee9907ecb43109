"""What people write by hand: notes, and the answers on forms."""

import string
from random import Random

from keras_str.synth.texts import addresses, lines, numbers, signs
from keras_str.synth.texts.vocabulary import accented_word, common_word, elided_word, recase

STREETS = "{} Street|{} Road|{} Ave.|{}straße|{}-{}-Straße|{}weg|Rue {}|Via {}|Calle {}".split("|")
CASES = (0.15, 0.35, 0.5)


def note(rng: Random) -> str:
    return rng.choices(list(KINDS), list(KINDS.values()))[0](rng).strip()


def _prose(rng: Random) -> str:
    """A line from the middle of a page, which begins and ends anywhere."""
    words = []
    for _ in range(rng.randint(3, 9)):
        word = rng.choice(lines.SHORT_WORDS) if rng.random() < 0.3 else common_word(rng)
        word = word.capitalize() if rng.random() < 0.1 else word
        forms = ("{}", "{},", "{}.", "{}'s", '"{}', '{}"', "{};", "{}?", "{}!", "{} -", "({})")
        words.append(rng.choices(forms, (170, 12, 10, 2, 2, 2, 1, 1, 1, 1, 1))[0].format(word))
    return " ".join(words)


def _name(rng: Random) -> str:
    kind = rng.choices((signs.coined_word, common_word, accented_word), (4, 3, 2))[0]
    return kind(rng).capitalize()


def _person(rng: Random) -> str:
    first = rng.choice(("", "", f"{_name(rng)} ", f"{rng.choice(string.ascii_uppercase)}. "))
    return (first + _name(rng)).upper() if rng.random() < 0.3 else first + _name(rng)


def _street(rng: Random) -> str:
    street, number = rng.choice(STREETS).format(_name(rng), _name(rng)), rng.randint(1, 250)
    return rng.choice((street, f"{number} {street}", f"{street} {number}"))


KINDS = {
    _prose: 30.0,
    lines.sentence: 5.0,
    lambda rng: recase(common_word(rng), rng, CASES): 18.0,
    lambda rng: recase(rng.choice((accented_word, elided_word))(rng), rng, CASES): 4.0,
    lines.few_words: 5.0,
    _person: 14.0,
    _street: 6.0,
    lines.value: 9.0,
    numbers.date: 3.0,
    numbers.short_number: 4.0,
    lines.field: 2.0,
    addresses.email: 1.0,
}
