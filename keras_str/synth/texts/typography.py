"""The signs and marks that `latin-plus` adds, where people use them."""

import re
import string
from random import Random

from keras_str.synth.texts import numbers
from keras_str.synth.texts.vocabulary import common_word, recase
from keras_str.text.charset import RAISED_DIGITS

TYPOGRAPHIC = "‘’“”–"
RAISED = str.maketrans(string.digits, RAISED_DIGITS)
MARKED_FORMS = (
    "“{}”|‘{}’|„{}“|„{}”|‹{}›|“{}|{}”|{},”|{}.”|{}’|{}—{}|{} — {}|{} – {}|{}–{}|— {}|{}—|{} · {}|"
    "{}·{}|{}™|{}™|{}†|†{}|{} → {}|{} →|← {}|← {}|{} › {}|‹ {}"
).split("|")


def curled(text: str, only_apostrophes: bool = False) -> str:
    """With a typesetter's quotes and dashes, in as many characters."""
    if not only_apostrophes:
        text = re.sub(r"(?<![^\s(])'(?=\w)", "‘", re.sub(r'(?<![^\s(])"(?=\w)', "“", text))
        text = re.sub(r'(?<=[^\W\d]|[.,!?])"', "”", text).replace(" - ", " – ")
    return re.sub(r"(?<=[^\W\d])'", "’", text)


def figure(rng: Random) -> str:
    """An amount, a power, a fraction, a bound or a range."""
    value, few = numbers.decimal(rng), str(rng.randint(1, rng.choice((9, 99))))
    raised, gap = (
        str(rng.randint(0, rng.choice((9, 9, 30)))).translate(RAISED),
        " " * (rng.random() < 0.3),
    )
    forms = {
        rng.choice("₹₹₹₽₩₺") + gap + value: 5,
        value + gap + rng.choice("₽₽₺₹‰‰"): 2,
        rng.choice(("10", "10", "2", few, f"{value}×10")) + raised: 4,
        rng.choice(("", "$", "€")) + few + numbers.digits(rng, 2).translate(RAISED): 1,
        rng.choice((few, few, "")) + gap + rng.choice("⅓⅓⅔⅔½¼¾"): 3,
        rng.choice(("", "", few + gap, f"x{gap}")) + rng.choice("≤≥≈≠") + gap + value: 4,
        f"{few}–{rng.randint(2, 2040)}": 1.5,
        rng.choice((f"{few}º", f"{few}ª", f"{few}ª", f"Nº{gap}{few}", f"nº{gap}{few}")): 2,
    }
    return rng.choices(list(forms), list(forms.values()))[0].strip()


def marked_word(rng: Random) -> str:
    first, second = (recase(common_word(rng), rng, (0.2, 0.3, 0.5)) for _ in range(2))
    if rng.random() < 0.15:  # a footnote
        return first + rng.choice(("", "", ".", ",")) + str(rng.randint(0, 19)).translate(RAISED)
    return rng.choice(MARKED_FORMS).format(first, second)
