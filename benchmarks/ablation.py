"""Each rectifier with each decoder, trained for the same steps on the same batches.

    make ablation DATA=path/to/data

Run it again to resume. Its working folder holds the recipe's `data` and rendered words.
"""

from pathlib import Path

from benchmarks.runs import RECIPE, accuracy, trained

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


if __name__ == "__main__":
    print("| Rectifier | Decoder | Validation | SVTP | CUTE80 |\n|---|---|---:|---:|---:|")
    for rectifier, options in RECTIFIERS.items():
        for decoder in DECODERS:
            out = Path("ablation", f"{rectifier}-{decoder}")
            stages = (f"rectifier={options}", f"decoder={decoder}")
            reader = trained(RECIPE / "ablation.yaml", out, stages)
            figures = " | ".join(f"{accuracy(reader, path):.1f}" for path in SETS)
            print(f"| {rectifier} | {decoder} | {figures} |", flush=True)
