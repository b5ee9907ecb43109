"""Amounts with signs that the renderer never draws: how often a model is sure and wrong.

python -m benchmarks.unseen_signs FONTS COUNT SEED MODEL...

A reading is right if it has the sign or U+FFFD in the sign's place, whatever its spaces.
Seed 0 is for reporting. Choose models and settings on another.
"""

import sys
from pathlib import Path

import numpy as np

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


def is_right(text: str, label: str) -> bool:
    text, label = text.replace(" ", ""), label.replace(" ", "")
    return text in (label, "".join(char if char.isascii() else OTHER for char in label))


def main(fonts: str, count: str, seed: str, *models: str) -> None:
    press = Press(Path(fonts), int(seed))
    sets = {
        "Signs that are never rendered": signs_outside(CHARSET, held_out=True),
        "Signs that `latin-plus` adds": ADDED,
    }
    cases = {name: amounts(press, signs, int(count)) for name, signs in sets.items()}
    print(f"| {count} amounts of each, in percent | Model | Right | Wrong at {SURE} or more |")
    for model in models:
        reader = Reader(model)
        for name, drawn in cases.items():
            read = reader.read_batch([image for image, _ in drawn])
            right = np.array([is_right(r.text, c[1]) for r, c in zip(read, drawn, strict=True)])
            sure = np.array([r.confidence >= SURE for r in read])
            shares = f"{100 * right.mean():.0f} | {100 * (sure & ~right).mean():.0f}"
            print(f"| {name} | `{model}` | {shares} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 4 else sys.exit(__doc__)
