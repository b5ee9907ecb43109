"""Texts that tempt a model to guess, drawn by Pillow alone: how often it is sure and wrong.

python -m benchmarks.sure_and_wrong FONTS COUNT SEED MODEL...

Case counts, and spaces do not. U+FFFD may stand for a sign outside ASCII.
Seed 0 is for reporting. Choose models and settings on another.
"""

import string
import sys
from pathlib import Path

import numpy as np
from PIL import ImageFilter, ImageOps
from wordfreq import top_n_list, zipf_frequency

from benchmarks.everyday_images import Case, Press
from keras_str import Reader
from keras_str.synth.texts.others import signs_outside
from keras_str.text.charset import OTHER, Charset

SURE = 0.9
CHARSET = Charset("latin-plus")
BEFORE, AFTER = ("{sign}{price}", "{sign} {price}", "Total {sign}{price}"), ("{price} {sign}",)
FORMS = {"currencies": BEFORE + AFTER, "fractions": ("{few}{sign}", "{few}{sign} kg")}
ADDED = {"currencies": "₹₽₩₺", "fractions": "⅓⅔", "raised": "⁰¹⁴⁵⁶⁷⁸⁹", "bounds": "≤≥≈≠‰"}


def amounts(press: Press, signs: dict[str, str], count: int) -> list[Case]:
    """A third have a currency, a third a fraction, and a third any other of `signs`."""
    covered = {chr(code) for font in press.fonts.values() if ord("T") in font for code in font}
    pools = {kind: [sign for sign in signs[kind] if sign in covered] for kind in FORMS}
    pools["rest"] = [s for kind in signs if kind not in FORMS for s in signs[kind] if s in covered]
    if not all(pools.values()):
        sys.exit("those fonts lack the signs; DejaVu's have them")
    rng, cases = press.rng, []
    for index in range(count):
        kind = list(pools)[index % len(pools)]
        form = rng.choice(FORMS.get(kind, ("{few}{sign}", "{price}{sign}", *AFTER, BEFORE[0])))
        text = form.format(
            sign=rng.choice(pools[kind]), price=press.price(), few=rng.randint(1, 99)
        )
        cases.append(press.printed(text))
    return cases


def name(press: Press) -> Case:
    """One letter away from a common word, and small and blurred, so that the prior has a say."""
    rng, text = press.rng, "the"
    while len(text) < 5 or zipf_frequency(text, "en"):
        word = press.word()
        at = rng.randrange(len(word))
        text = word[:at] + rng.choice(("", rng.choice(string.ascii_lowercase))) + word[at + 1 :]
    image, label = press.printed(text.capitalize(), face=press.face(text, rng.randint(9, 13)))
    return image.filter(ImageFilter.GaussianBlur(rng.uniform(0.6, 1.1))), label


def code(press: Press) -> Case:
    characters = string.ascii_uppercase + string.digits + "OO00I1"
    return press.printed("".join(press.rng.choices(characters, k=8)))


def same_shapes(press: Press) -> Case:
    """Cropped so tightly that only the letters' shapes show their case."""
    words = [word for word in top_n_list("en", 50_000) if set(word) <= set("cosuvwxz")]
    text = press.rng.choice((str.lower, str.upper))(press.rng.choice(words))
    face = press.face(text, press.rng.randint(18, 40))
    image, _ = press.printed(text, ("black", "white"), face)
    left, top, right, bottom = ImageOps.invert(image).getbbox() or (0, 0, *image.size)
    return ImageOps.expand(image.crop((left, top, right, bottom)), 4, "white"), text


def elision(press: Press) -> Case:
    rng = press.rng
    language, starts = rng.choice((("fr", "l d qu s n"), ("it", "l un dell all")))
    words = [w for w in top_n_list(language, 4000) if w.isalpha() and w[0] in "aeiouéè"]
    return press.printed(f"{rng.choice(starts.split())}'{rng.choice(words)}")


def is_right(text: str, label: str) -> bool:
    text, label = text.replace(" ", "").replace("’", "'"), label.replace(" ", "")
    return text in (label, "".join(c if c.isascii() or c.islower() else OTHER for c in label))


def main(fonts: str, count: str, seed: str, *models: str) -> None:
    press = Press(Path(fonts), int(seed))
    sets = {
        "Amounts with signs that are never rendered": signs_outside(CHARSET, held_out=True),
        "Amounts with signs such as ₹, ⅓ and ⁶": ADDED,
    }
    cases = {title: amounts(press, signs, int(count)) for title, signs in sets.items()}
    kinds = {
        "Blurred names, a letter away from a word": name,
        "Codes with O, 0, I and 1": code,
        "Words such as `cows` and `COWS`, cropped tightly": same_shapes,
        "French and Italian elisions": elision,
    }
    cases |= {title: [kind(press) for _ in range(int(count))] for title, kind in kinds.items()}
    print(f"| {count} of each, in percent | Model | Right | Wrong at {SURE} or more |")
    for model in models:
        reader = Reader(model)
        for title, drawn in cases.items():
            read = reader.read_batch([image for image, _ in drawn])
            right = np.array([is_right(r.text, c[1]) for r, c in zip(read, drawn, strict=True)])
            sure = np.array([r.confidence >= SURE for r in read])
            shares = f"{100 * right.mean():.0f} | {100 * (sure & ~right).mean():.0f}"
            print(f"| {title} | `{model}` | {shares} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 4 else sys.exit(__doc__)
