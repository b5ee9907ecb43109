"""Changes to the recipe, each trained for the same time from the trunk at 1.3 million samples.

    make trials DATA=path/to/data [TRIALS="plain deeper"]

Each is scored without the prior, on `val` and on the half of the real training words that no trial
learns from. Run it again to resume. Its working folder holds the recipe's `data` and rendered sets.
"""

import csv
import json
import sys
from pathlib import Path
from typing import Literal

from benchmarks.runs import RECIPE, accuracy, trained
from keras_str import Reader
from keras_str.config import load_config
from keras_str.config.training import Source
from keras_str.data.datasets import Dataset
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.evaluation.scoring import score_dataset
from keras_str.system.files import write_text

CONFIG = RECIPE / "trial.yaml"
FOLDER = Path("trials")
SCORED, LEARNT, TRUSTED = (
    FOLDER / "labels" / name / "gt.txt" for name in ("scored", "learnt", "trusted")
)
SURE = 0.9


def with_sources(
    signs: str = "signs-31", real: Path | None = None, augment: Literal[True, "strong"] = True
) -> str:
    first, *others = load_config(CONFIG).training.train
    sources = [first.model_copy(update={"path": signs}), *others]
    if real:
        sources.append(
            Source(
                path=str(real),
                weight=40,
                augment=augment,
                looks=("word",),
                punctuated=False,
                accented=False,
            )
        )
    return "train=" + json.dumps([source.model_dump(mode="json") for source in sources])


TRIALS = {
    "plain": [],
    "deeper": ["encoder.blocks=[3,4]", "sequence.depth=4"],
    "more-pixels": ["rectifier.output_size=[32,128]"],
    "averaged": ["optimizer.decay=none", "averaging=0.99"],
    "real": [with_sources(real=LEARNT)],
    "real-trusted": [with_sources(real=TRUSTED)],
    "real-grounds": [with_sources("grounded-20", LEARNT)],
    "real-strong": [with_sources(real=LEARNT, augment="strong")],
}


def write_labels(path: Path, pairs: list[tuple[Path, str]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, "".join(f"{image}\t{label}\n" for image, label in pairs))


def labelled(path: Path) -> list[tuple[Path, str]]:
    return [(Path(str(sample.image)).resolve(), sample.label) for sample in Dataset(path)]


def trusted(path: Path) -> list[tuple[Path, str]]:
    """Without the labels that a model which never saw them is sure are wrong."""
    outcomes = score_dataset(Reader("synthetic"), Dataset(path), PROTOCOLS["36"], prior=False)
    doubted = {o.name for o in outcomes if not o.correct and o.reading.confidence >= SURE}
    pairs = zip(Dataset(path), labelled(path), strict=True)
    return [pair for sample, pair in pairs if sample.name not in doubted]


def run(name: str) -> None:
    if name == "real-trusted" and not TRUSTED.exists():
        write_labels(TRUSTED, trusted(LEARNT))
    out = FOLDER / name
    reader = trained(CONFIG, out, TRIALS[name])
    *_, last = csv.DictReader((out / "log.csv").read_text("utf-8").splitlines())
    print(f"| {name} | {last['step']} | {accuracy(reader, SCORED):.2f} |", flush=True)


def main(*names: str) -> None:
    learnt, scored = [], labelled(Path("data/val"))
    for words in map(labelled, sorted(Path("data/train").iterdir())):
        learnt += words[: len(words) // 2]  # in one piece, so that a photo's words stay together
        scored += words[len(words) // 2 :]
    write_labels(LEARNT, learnt)
    write_labels(SCORED, scored)
    print("| Trial | Steps | Accuracy |\n|---|---:|---:|")
    for name in names or TRIALS:
        run(name)


if __name__ == "__main__":
    main(*sys.argv[1:]) if set(sys.argv[1:]) <= TRIALS.keys() else sys.exit(__doc__)
