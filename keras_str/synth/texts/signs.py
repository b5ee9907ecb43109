"""What signs say: mostly one word."""

import string
from random import Random

from keras_str.synth.texts import addresses, contrasts, numbers, typography
from keras_str.synth.texts.vocabulary import (
    accented_word,
    common_word,
    elided_word,
    recase,
    strewn_word,
)
from keras_str.text.charset import COMMON_SIGNS

MAX_LENGTH = 24
USUAL_FORMS = """{}. {}, {}! {}: {}'s {}? ({}) "{}" {}-{} {}/{} {}&{}""".split()
RARE_FORMS = "#{} @{} {}; [{}] {}... {}_{} {}* {}+ -{} '{}' {}) {}® ©{} ¿{}? ¡{}! «{}»".split()
ABBREVIATIONS = "no. nr. st. dr. mr. mrs. tel. est. vol. co.".split()


def sign_text(rng: Random) -> str:
    return rng.choices(list(KINDS), list(KINDS.values()))[0](rng)[:MAX_LENGTH].strip()


def sign_line(rng: Random) -> str:
    return _phrase(rng) if rng.random() < 0.4 else sign_text(rng)


def punctuated_word(rng: Random) -> str:
    form = rng.choice(USUAL_FORMS if rng.random() < 0.85 else RARE_FORMS)
    return form.format(common_word(rng), common_word(rng))


def coined_word(rng: Random) -> str:
    """Brands and place names: pronounceable, but in no dictionary."""
    head, tail = common_word(rng), common_word(rng)
    if rng.random() < 0.25:
        return head.capitalize() + tail.capitalize()
    return recase(head[: rng.randint(2, 5)] + tail[-rng.randint(2, 5) :], rng)


def random_string(rng: Random) -> str:
    alphabet = rng.choice(
        (
            string.ascii_uppercase,
            string.ascii_uppercase + string.digits * 2,
            string.ascii_letters + string.digits,
            string.ascii_letters + string.digits + string.punctuation * 2,
            string.ascii_letters + string.digits + COMMON_SIGNS,
            string.ascii_uppercase + string.digits * 2 + "-_./:" * 2,
        )
    )
    return "".join(rng.choices(alphabet, k=rng.choice((1, 1, 2, 2, 3, 3, 3, 4, 5, 6, 7, 10))))


def _phrase(rng: Random) -> str:
    parts = [common_word(rng) for _ in range(rng.choice((2, 2, 3, 4)))]
    if rng.random() < 0.3:
        parts[rng.randrange(len(parts))] = numbers.short_number(rng)
    if rng.random() < 0.2:
        parts[0] = rng.choice(ABBREVIATIONS) if rng.random() < 0.5 else parts[0] + rng.choice(".,:")
    return recase(" ".join(parts), rng)


def _address(rng: Random) -> str:
    form = rng.choice(("www.{0}", "www.{0}", "{0}", "{0}", "{1}@{0}", "www"))
    address = form.format(addresses.host(rng), common_word(rng))
    return address.upper() if rng.random() < 0.2 else address


KINDS = {
    lambda rng: recase(common_word(rng), rng): 70.0,
    lambda rng: recase(punctuated_word(rng), rng): 7.0,
    lambda rng: recase(accented_word(rng), rng, (0.4, 0.3, 0.3)): 5.0,
    lambda rng: recase(strewn_word(rng), rng, (0.3, 0.3, 0.4)): 1.0,
    coined_word: 5.0,
    _phrase: 2.5,
    _address: 1.0,
    numbers.short_number: 6.0,
    numbers.amount: 1.5,
    lambda rng: rng.choice("$$€£") + numbers.decimal(rng): 0.6,
    numbers.date: 0.7,
    numbers.code: 1.0,
    random_string: 4.5,
    lambda rng: rng.choice(string.ascii_uppercase + string.digits * 3 + "&&&&aaa"): 1.3,
    lambda rng: "": 0.5,
    lambda rng: recase(elided_word(rng), rng, (0.4, 0.3, 0.3)): 1.5,
    contrasts.case_contrast: 1.6,
    contrasts.confusable_code: 0.8,
    typography.figure: 1.5,
    typography.marked_word: 1.0,
}
