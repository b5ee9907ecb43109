"""Texts whose characters no habit of the language can tell apart, but only their shapes."""

import string
from random import Random

from keras_str.synth.texts import numbers
from keras_str.synth.texts.vocabulary import common_word

# Their two cases differ in little but size.
SAME_SHAPE = "ccoosssuvwwxzpk"
SAME_SHAPE_WORDS = """cows cow sow sox wow zoo zoos vow vows so us ox sos coco cusp cups cup soup
ups pop cop cops cook cooks sock socks spoof swoop scoop vox zoom won moss cross music common six
sum sun sous vous voix oss css svc usps""".split()
CONFUSABLE = "OOO000lIII111"


def case_contrast(rng: Random) -> str:
    """Beside something that shows the size, or alone, which teaches a model to be unsure."""
    word = rng.choice(SAME_SHAPE_WORDS)
    if rng.random() < 0.5:
        word = "".join(rng.choices(SAME_SHAPE, k=rng.randint(1, 5)))
    mixed = "".join(rng.choice((char, char.upper())) for char in word)
    word = rng.choices((word, word.upper(), word.capitalize(), mixed), (4, 4, 1, 1))[0]
    beside = common_word(rng)
    beside = rng.choice((beside, beside.capitalize(), beside.upper(), numbers.digits(rng, 2)))
    forms = "{0} {1}|{1} {0}|{1} {0}|{1}-{0}|{0}/{1}|({0})|{0}?|{0}!|{0}:|{0}{2}|{2}{0}"
    form = rng.choice(forms.split("|")) if rng.random() < 0.5 else "{0}"
    return form.format(word, beside, rng.randint(2, 99))


def confusable_code(rng: Random) -> str:
    """O, 0, l, I and 1 are as likely among letters as among digits."""
    rest = rng.choice((string.ascii_uppercase, string.ascii_uppercase, string.ascii_letters))
    rest += string.digits * rng.choice((1, 3, 8))
    share, size = rng.uniform(0.2, 0.6), rng.randint(3, 5)
    code = [
        rng.choice(CONFUSABLE if rng.random() < share else rest) for _ in range(rng.randint(4, 12))
    ]
    groups = ("".join(code[at : at + size]) for at in range(0, len(code), size))
    return rng.choice(("", "", "", "-", " ")).join(groups)
