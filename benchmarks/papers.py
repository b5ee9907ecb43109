"""The bundled versions of the papers' systems on the papers' benchmarks, without the word prior.

python -m benchmarks.papers DATA
"""

import math
import statistics
import sys
from pathlib import Path

from benchmarks.ablation import accuracy
from benchmarks.measuring import POOLED
from keras_str import Reader, load_model
from keras_str.config.locating import PRETRAINED
from keras_str.data.datasets import Dataset


def row(path: Path, data: Path) -> list[float]:
    """Millions of parameters, each set's accuracy, the pooled one and that of `val`."""
    model = load_model(path)
    parameters = sum(math.prod(weight.shape) for weight in model.trainable_weights)
    reader, folders = Reader(model), [data / "test" / name for name in POOLED]
    scores = [accuracy(reader, folder) for folder in folders]
    sizes = [sum(1 for _ in Dataset(folder)) for folder in folders]
    pooled = statistics.fmean(scores, sizes)
    return [parameters / 1e6, *scores, pooled, accuracy(reader, data / "val")]


if __name__ == "__main__":
    print("| Model | Parameters | IIIT5K | SVT | SVTP | CUTE80 | Pooled | Validation |")
    print("|---|" + "---:|" * 7)
    for path in sorted(PRETRAINED.glob("*-small.keras")):
        figures = " | ".join(f"{figure:.1f}" for figure in row(path, Path(sys.argv[1])))
        print(f"| `{path.stem}` | {figures} |", flush=True)
