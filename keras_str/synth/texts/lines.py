"""What print and screens say. A tab is a table's wide gap, which is labelled as one space."""

import string
from random import Random

from keras_str.synth.texts import addresses, contrasts, numbers, signs, typography
from keras_str.synth.texts.vocabulary import (
    accented_word,
    common_word,
    elided_word,
    recase,
    strewn_word,
)
from keras_str.text.charset import COMMON_SIGNS

# These have so little ink that they are easily taken for one another, or for specks and rules.
SLIGHT_SIGNS = "\"'|.,;"
SYMBOLS = string.punctuation + COMMON_SIGNS * 2 + SLIGHT_SIGNS * 3
SHORT_WORDS = "the of and to a in is I it for on at as we if or by all will".split()
FIELDS = """total subtotal tax vat cash change qty price amount date time tel fax no ref id invoice
order item code lot exp batch s/n p/n discount balance due net card account page table""".split()
PRINT_CASES = (0.33, 0.34, 0.33)


def line_text(rng: Random) -> str:
    return rng.choices(list(KINDS), list(KINDS.values()))[0](rng).strip()


def stamp_text(rng: Random) -> str:
    """What a dot-matrix head puts on packets and tickets."""
    if rng.random() < 0.4:
        return line_text(rng).upper() if rng.random() < 0.6 else line_text(rng)
    stamped = rng.choice((numbers.date, numbers.code, numbers.short_number, numbers.decimal))(rng)
    name = rng.choice(FIELDS) + rng.choice(("", " ", ":", ": ")) if rng.random() < 0.5 else ""
    return (name + stamped).upper()


def value(rng: Random) -> str:
    kinds = (numbers.amount, numbers.short_number, numbers.date, numbers.code, numbers.phone)
    return rng.choices((*kinds, numbers.long_number), (6, 3, 2, 2, 1, 1))[0](rng)


def _words(rng: Random, most: int) -> str:
    return recase(" ".join(common_word(rng) for _ in range(rng.randint(1, most))), rng, PRINT_CASES)


def few_words(rng: Random) -> str:
    return _words(rng, 2)


def item(rng: Random) -> str:
    """The start of a receipt's row."""
    return rng.choice(("", "", f"{rng.randint(1, 9)} ", f"{rng.randint(1, 9)} x ")) + _words(rng, 3)


def sentence(rng: Random) -> str:
    foreign = 0.5 if rng.random() < 0.2 else 0.01
    kinds = (
        common_word,
        lambda r: r.choice(SHORT_WORDS),
        accented_word,
        signs.punctuated_word,
        value,
        elided_word,
    )
    words = []
    for _ in range(rng.choice((2, 3, 3, 4, 4, 5, 6, 7, 9, 12))):
        word = rng.choices(kinds, (0.6, 0.25, foreign, 0.06, 0.06, foreign / 4))[0](rng)
        word = word.capitalize() if word.islower() and rng.random() < 0.13 else word
        words.append(word + rng.choices(("", ",", ".", " -", ";", " &"), (80, 8, 2, 2, 1, 1))[0])
    text = " ".join(words).rstrip(",.;&- ") + rng.choices(("", *".?!:"), (10, 9, 1, 1, 1))[0]
    return rng.choices((text[0].upper() + text[1:], text, text.upper()), (6, 2, 2))[0]


def field(rng: Random) -> str:
    name = recase(rng.choice(FIELDS), rng, PRINT_CASES) if rng.random() < 0.5 else _words(rng, 2)
    joint = rng.choice((": ", ": ", ":", " : ", " ", "\t", ":\t", ". ", " #", " = ", ".: "))
    return name + joint + value(rng) * (rng.random() < 0.85)


def _tagged_code(rng: Random) -> str:
    """In a monospaced font, a colon or a dot has room around it that is no space."""
    tag = "".join(rng.choices(string.ascii_uppercase, k=rng.randint(1, 4)))
    return tag + rng.choice((":", ":", ":", ".", ": ")) + numbers.code(rng)


def _row(rng: Random) -> str:
    count, price = rng.randint(0, rng.choice((9, 30))), numbers.decimal(rng)
    times = rng.choice((" x", " x", "x", " X", " ×", ""))
    costs = rng.choice((" = ", " ", " @ ", "\t"))
    cells = [value(rng) if rng.random() < 0.65 else _words(rng, 2) for _ in range(3)]
    return rng.choice(
        (
            f"{count}{times} {_words(rng, 2)}{costs}{price}",
            f"{count} {common_word(rng)} {rng.choice('-+')} {rng.randint(1, 99)}% = {price}",
            f"{count} {rng.choice('+-*/×÷<>x')} {price} = {numbers.decimal(rng)}",
            rng.choice(("\t", "\t", " ", " | ", ", ")).join(cells[: rng.randint(2, 3)]),
            f"{rng.choice((f'{count}.', f'{count})', '•', '-', '*', '§', '©'))} {_words(rng, 3)}",
            f"{numbers.date(rng)} {numbers.clock(rng)}",
            f"{count}, {_words(rng, 2)} ({cells[0]})",
        )
    )


def _symbols(rng: Random) -> str:
    one, some = rng.choice(SYMBOLS), rng.choices(SYMBOLS, k=rng.randint(2, 6))
    left, right = (rng.choice((common_word, numbers.short_number))(rng) for _ in range(2))
    run = one * rng.randint(2, 6)
    return rng.choice(
        (
            one,
            one,
            run,
            " ".join(some),
            "".join(some),
            f"{left} {one} {right}",
            f"{left} {one} {right}",
            f"{left}{one}{right}",
            f"{run} {_words(rng, 1)} {run}",
            rng.choice(string.ascii_letters) * rng.randint(1, 5),
        )
    )


def _accented(rng: Random) -> str:
    word = accented_word if rng.random() < 0.65 else strewn_word
    words = (word(rng) for _ in range(rng.choice((1, 1, 2, 3))))
    return recase(" ".join(words), rng, (0.25, 0.3, 0.45))


def among_words(rng: Random, text: str) -> str:
    """`text` alone, after a field's name, or in running text."""
    name = recase(rng.choice(FIELDS), rng, PRINT_CASES) + rng.choice((" ", ": ", "\t"))
    before, after = _words(rng, 3), _words(rng, 3).lower()
    forms = (text, name + text, f"{before} {text}", f"{text} {after}", f"{before} {text} {after}")
    return rng.choices(forms, (5, 2, 1, 1, 2))[0]


KINDS = {
    sentence: 20.0,
    few_words: 9.0,
    _accented: 19.0,
    field: 9.0,
    _row: 12.0,
    _symbols: 18.0,
    _tagged_code: 2.5,
    numbers.amount: 8.0,
    numbers.short_number: 3.0,
    numbers.long_number: 4.0,
    numbers.date: 3.0,
    numbers.phone: 2.0,
    numbers.code: 8.0,
    addresses.url: 3.0,
    addresses.email: 2.0,
    addresses.machine_string: 4.0,
    signs.random_string: 2.0,
    signs.coined_word: 1.0,
    lambda rng: among_words(rng, recase(elided_word(rng), rng, (0.15, 0.25, 0.6))): 3.0,
    contrasts.case_contrast: 3.0,
    contrasts.confusable_code: 4.0,
    lambda rng: among_words(rng, typography.figure(rng)): 9.0,
    lambda rng: among_words(rng, typography.marked_word(rng)): 6.0,
}
