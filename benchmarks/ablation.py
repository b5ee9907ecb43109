"""Each rectifier with each decoder, trained for the same steps on the same batches.

    make ablation DATA=path/to/data

Run it again to resume. Its working folder holds the recipe's `data` and rendered words.
"""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from keras_str import Reader
from keras_str.data.datasets import Dataset
from keras_str.evaluation.metrics import summarise
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.evaluation.scoring import score_dataset

CONFIG = Path(__file__).parents[1] / "recipe/configs/ablation.yaml"
RECTIFIERS = {
    "none": "{name: none}",
    "tps": "{name: tps}",
    "morn": "{name: morn, width: 0.25, gain: 0.1}",
    "smooth-grid": (
        "{name: smooth-grid, localiser: {filters: [32, 64, 96, 96]}, outline_weight: 30}"
    ),
}
DECODERS = ("ctc", "attention")
SETS = ("data/val", "data/test/svtp", "data/test/cute80")


def trained(out: Path, overrides: Sequence[str]) -> Reader:
    """In a process of its own, which resumes the run if it has begun."""
    command = [sys.executable, "-m", "keras_str", "train", str(CONFIG), "--out", str(out)]
    subprocess.run([*command, *overrides], check=True, stdout=sys.stderr)
    return Reader(out / "last.keras")


def accuracy(reader: Reader, path: str | Path) -> float:
    """In percent, under protocol 36 and without the word prior."""
    return summarise(score_dataset(reader, Dataset(path), PROTOCOLS["36"], prior=False))["accuracy"]


if __name__ == "__main__":
    print("| Rectifier | Decoder | Validation | SVTP | CUTE80 |\n|---|---|---:|---:|---:|")
    for rectifier, options in RECTIFIERS.items():
        for decoder in DECODERS:
            out = Path("ablation", f"{rectifier}-{decoder}")
            stages = (f"rectifier={options}", f"decoder={decoder}")
            reader = trained(out, stages)
            figures = " | ".join(f"{accuracy(reader, path):.1f}" for path in SETS)
            print(f"| {rectifier} | {decoder} | {figures} |", flush=True)
