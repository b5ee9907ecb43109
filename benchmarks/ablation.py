"""Each rectifier with each decoder, trained for the same steps on the same batches.

    make ablation DATA=path/to/data

Run it again to resume. Its working folder holds the recipe's `data` and rendered words.
"""

import subprocess
import sys
from pathlib import Path

from keras_str import Reader
from keras_str.data.datasets import Dataset
from keras_str.evaluation.metrics import summarise
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.evaluation.scoring import score_dataset

CONFIG = Path(__file__).parents[1] / "configs/recipe/ablation.yaml"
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


def trained(rectifier: str, decoder: str) -> Path:
    run = Path("ablation", f"{rectifier}-{decoder}")
    stages = (f"rectifier={RECTIFIERS[rectifier]}", f"decoder={decoder}")
    command = (sys.executable, "-m", "keras_str", "train", CONFIG, "--out", run, *stages)
    subprocess.run(command, check=True, stdout=sys.stderr)
    return run / "last.keras"


def accuracies(model: Path) -> list[float]:
    reader = Reader(model)
    outcomes = (score_dataset(reader, Dataset(path), PROTOCOLS["36"]) for path in SETS)
    return [summarise(each)["accuracy"] for each in outcomes]


if __name__ == "__main__":
    print("| Rectifier | Decoder | Validation | SVTP | CUTE80 |\n|---|---|---:|---:|---:|")
    for rectifier in RECTIFIERS:
        for decoder in DECODERS:
            figures = " | ".join(f"{a:.1f}" for a in accuracies(trained(rectifier, decoder)))
            print(f"| {rectifier} | {decoder} | {figures} |", flush=True)
