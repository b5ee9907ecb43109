"""Each kind of everyday print, in percent read exactly, beside the peer. `make everyday` runs it.

python -m benchmarks.everyday FONTS COUNT SEED MODEL...

Seed 0 is for reporting. Choose models and settings on another.
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.contenders import PADDLE, start
from benchmarks.everyday_images import KINDS, Press


def main(fonts: str, count: str, seed: str, *models: str) -> None:
    press, names = Press(Path(fonts), int(seed)), [*models, PADDLE]
    contenders = [start(name, threads=1) for name in names]
    print(f"| {count} images of each, with the word prior | {' | '.join(names)} |")
    for kind in KINDS:
        cases = [kind(press) for _ in range(int(count))]
        shares = (
            np.mean(
                [
                    c.read([np.asarray(image.convert("RGB"))])[0].strip() == text
                    for image, text in cases
                ]
            )
            for c in contenders
        )
        cells = " | ".join(f"{100 * share:.0f}" for share in shares)
        print(f"| {kind.__name__.replace('_', ' ').capitalize()} | {cells} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 4 else sys.exit(__doc__)
