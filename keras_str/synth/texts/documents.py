"""What paragraphs, tables and programs say. Lone characters and signs are common in all three."""

import re
import string
from random import Random

from keras_str.synth.texts import contrasts, lines, numbers
from keras_str.synth.texts.vocabulary import common_word, recase

LONE_SIGNS = "---+++=&&/*%#<>:|x×÷±§@$€£~"
ASIDES = ('"{}"', '"{}"', "'{}'", "({})", "[{}]", "« {} »", "- {} -", "{}²", "{}³", "{}*", "{} ...")
# In a form, N is a name, 9 a number, O an operator and W some words.
STATEMENTS = """N = N O 9|N O= 9;|N = N(N, 9)|if N O 9:|if (N O N) {|} else {|}|};|)|]|{|],|else:
for N in N:|for (i = 0; i < 9; i++) {|while (N[i] O N) {|def N(N, N=9):|return N.N O N;|return -1
# W|// W|/* W */|* W|-- W|import N|from N import N, N|const N = (a, b) => a O b;|int N = 9;
"N": 9,|"N": "W",|N: 9|- N|<N N="N">|</N>|<N>W</N>|$ N -l --N /N/N|>>> N(9)|N.N(&N, *p);|@N
SELECT * FROM N WHERE N O 9;|N = [ 9, 9, 9 ]|x = y O z ? 1 : 0|print("W")|[ 9 ] N: W|N -> N"""
OPERATORS = "+ - * / % = == != < > <= >= && || & | ^ <<".split()


def page_line(rng: Random) -> str:
    """Any of these, as a detector cuts it from a page."""
    return rng.choices(list(PAGE_KINDS), list(PAGE_KINDS.values()))[0](rng).strip()


def prose(rng: Random) -> str:
    """A sentence, an aside in quotes or brackets, or a few words with signs."""
    kind = rng.random()
    if kind < 0.12:
        return rng.choice(ASIDES).format(lines.few_words(rng).lower())
    if kind < 0.2:
        return terse(rng)
    text = lines.sentence(rng)
    return text.capitalize() if text.isupper() and rng.random() < 0.7 else text


def terse(rng: Random) -> str:
    """Words between short numbers, single letters and signs."""
    kinds = (common_word, lambda r: r.choice(lines.SHORT_WORDS), count, lone_character)
    parts = rng.choices((*kinds, numbers.decimal), (5, 2, 2, 4, 1), k=rng.randint(2, 7))
    text = " ".join(part(rng) for part in parts)
    return text[0].upper() + text[1:] if text.isascii() and rng.random() < 0.5 else text


def title(rng: Random) -> str:
    """A few words, now and then after a section's number or before a figure's."""
    words = " ".join(common_word(rng) for _ in range(rng.choice((1, 2, 2, 3, 4))))
    (form,) = rng.choices(
        ("{0}", "{1} {0}", "{1}. {0}", "{1}.{2} {0}", "{0} {1}"), (14, 1, 1, 1, 2)
    )
    return form.format(recase(words, rng, (0.3, 0.5, 0.2)), digit(rng), digit(rng))


def lone_character(rng: Random) -> str:
    return rng.choice(rng.choice((LONE_SIGNS, LONE_SIGNS, "11IIaA", string.ascii_letters)))


def digit(rng: Random) -> str:
    return rng.choice("111" + string.digits)


def count(rng: Random) -> str:
    return digit(rng) if rng.random() < 0.5 else str(int(10 ** rng.uniform(1, 3.2)))


def signed_amount(rng: Random) -> str:
    forms = (
        "{}",
        "{}",
        "-{}",
        "-{}",
        "- {}",
        "+{}",
        "+ {}",
        "({})",
        "{} -",
        "$ {}",
        "{} €",
        "{} %",
    )
    return rng.choice((*forms, "{}%", "< {}", "± {}", "-${}")).format(numbers.decimal(rng))


def percentage(rng: Random) -> str:
    number = f"{10 ** rng.uniform(0, 2.1):.{rng.choice((0, 0, 1, 1, 2))}f}"
    return rng.choice(("{}%", "{}%", "{}%", "-{}%", "+{}%", "({}%)", "({})", "{} %")).format(number)


def tick(rng: Random) -> str:
    """What a cell says instead of a value."""
    return rng.choice((*"---xX*+?YNAB0", "n/a", "--", "Yes", "No"))


def statement(rng: Random) -> str:
    """A line of a program, a config file or a terminal."""

    def name() -> str:
        first, second = common_word(rng), common_word(rng)
        forms = (first, first, f"{first}_{second}", first + second.title(), rng.choice("ijnx_"))
        return rng.choice(forms)

    slots = {
        "N": name,
        "9": lambda: count(rng),
        "O": lambda: rng.choice(OPERATORS),
        "W": lambda: lines.few_words(rng).lower(),
    }
    form = rng.choice(re.split(r"[|\n]", STATEMENTS))
    return re.sub(r"\b[N9OW]\b", lambda slot: slots[slot[0]](), form)


PAGE_KINDS = {
    prose: 40,
    terse: 14,
    title: 10,
    statement: 10,
    count: 8,
    signed_amount: 8,
    tick: 2,
    lambda rng: lines.among_words(rng, percentage(rng)): 8,
    contrasts.case_contrast: 4,
    lambda rng: lines.among_words(rng, rng.choice(ASIDES).format(common_word(rng))): 4,
}
