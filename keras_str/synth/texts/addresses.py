"""Web and e-mail addresses, and other strings that machines make."""

import string
from random import Random

from keras_str.synth.texts.numbers import digits
from keras_str.synth.texts.vocabulary import common_words

DOMAINS = "org net co.uk de fr it nl in ca com.au edu gov io eu info app".split()
EXTENSIONS = "html php pdf jpg png txt py js json csv zip tar.gz docx exe".split()


def host(rng: Random) -> str:
    form = rng.choice(("{}", "{}", "{}{}", "{}-{}", "{}.{}"))
    ending = rng.choice((*DOMAINS, _word(rng))) if rng.random() < 0.55 else "com"
    return f"{form.format(_word(rng), _word(rng))}.{ending}"


def url(rng: Random) -> str:
    start = rng.choice(("https://", "https://", "http://", "https://www.", "www.", "www.", ""))
    if start and rng.random() < 0.1:  # detectors often part an address at its first dot
        return start.removesuffix(rng.choice(("", ".")))
    path = "".join(f"/{_part(rng)}" for _ in range(rng.choice((0, 0, 1, 1, 2, 3))))
    query = f"?{_word(rng)[:4]}={_part(rng)}"
    ends = ("", "/", f".{rng.choice(EXTENSIONS)}", query, f"{query}&p={digits(rng, 2)}", "#top")
    return start + host(rng) + path + (rng.choices(ends, (8, 1, 2, 2, 1, 0.3))[0] if path else "")


def email(rng: Random) -> str:
    form = rng.choice(("{0}", "{0}.{1}", "{0}.{1}", "{0}_{1}", "{0}{2}", "{0}-{1}", "{0}+{1}"))
    return f"{form.format(_word(rng), _word(rng), digits(rng, rng.randint(1, 4)))}@{host(rng)}"


def machine_string(rng: Random) -> str:
    one, two, three = (_word(rng) for _ in range(3))
    number, extension = rng.randint(0, 999), rng.choice(EXTENSIONS)
    return rng.choice(
        (
            f"{rng.choice(('', '~', '.'))}/{one}/{two}/{three}.{extension}",
            f"C:\\{one.title()}\\{two}.{extension}",
            f"{one}_{_part(rng)}.{extension}",
            f"{one.upper()}_{two.upper()}={number}",
            f"{one}{two.title()}({three});",
            f"{one}[{number}] {rng.choice(('=', '==', '!=', '<=', '+=', '->', '|', '&&'))} {two}",
            f'{{"{one}": {number}}}',
            f"<{one}>{two}</{one}>",
            f"--{one}-{two} `{three}`",
            ".".join(str(rng.randint(0, 255)) for _ in range(4)) + rng.choice(("", ":8080", "/24")),
            f"v{rng.randint(0, 12)}.{rng.randint(0, 30)}.{number}",
            "".join(rng.choices("0123456789abcdef", k=rng.randint(7, 32))),
            "-".join("".join(rng.choices("0123456789abcdef", k=k)) for k in (8, 4, 4, 4, 12)),
            _token(rng) + _token(rng),
        )
    )


def _word(rng: Random) -> str:
    return common_words().word(rng).replace("'", "")


def _token(rng: Random) -> str:
    return "".join(rng.choices(string.ascii_letters + string.digits, k=rng.randint(3, 8)))


def _part(rng: Random) -> str:
    parts = (_word(rng), digits(rng, rng.randint(1, 5)), f"{_word(rng)}-{_word(rng)}", _token(rng))
    return rng.choices(parts, (5, 3, 1, 1))[0]
