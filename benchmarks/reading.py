"""Start-up, search and a large folder, beside greedy reading of the same crops.

python -m benchmarks.reading DATA [MODEL]...
python -m benchmarks.reading folders
"""

import os
import statistics
import string
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.measuring import run_python, seconds_for, write_rendered
from keras_str import Lexicon, Reader
from keras_str.data.datasets import Dataset
from keras_str.images.decoding import open_image


def start_up() -> None:
    image = Path(__file__).parents[1] / "examples/images/arch.jpg"
    runs = [run_python("-m", "keras_str", "read", image)[0] for _ in range(7)]
    print(f"one image, whole command: {statistics.median(runs):.2f} s")


def folders() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_rendered(folder / "1000", 1000)
        (folder / "100000").mkdir()
        for index in range(100_000):
            os.link(folder / f"1000/{index % 1000}.jpg", folder / f"100000/{index}.jpg")
        for count in ("1000", "100000"):
            _, megabytes = run_python("-m", "keras_str", "read", folder / count)
            print(f"{count} images: peak memory {megabytes:.0f} MB", flush=True)


def searches(data: Path, model: str) -> None:
    reader, images = Reader(model), [open_image(s.image) for s in Dataset(data / "test/svt")][:300]
    hunspell = Lexicon.from_file(data / "lexicons/hunspell_en.txt")
    cases: dict[str, Any] = {
        "without the prior": {"prior": False},
        "plain": {},
        "allowing digits": {"allow": string.digits},
        "allowing letters": {"allow": string.ascii_letters},
        "beam 5": {"beam": 5},
        "1,000 words": {"lexicon": Lexicon(hunspell.words[::40][:1000])},
        "Hunspell": {"lexicon": hunspell},
    }
    decoder = reader.config.decoder.name
    for name, options in cases.items():
        reader.read(images[0], **options)
        seconds = seconds_for(lambda o=options: [reader.read(image, **o) for image in images])  # type: ignore[misc]
        print(f"{model} ({decoder}), {name}: {1000 * seconds / len(images):.1f} ms a word")
    with tempfile.TemporaryDirectory() as name:
        words = [f"{word}{digit}" for word in hunspell for digit in range(12)][:500_000]
        (file := Path(name, "words.txt")).write_text("\n".join(words), encoding="utf-8")
        seconds = seconds_for(lambda: reader.read(images[0], lexicon=Lexicon.from_file(file)))
    print(
        f"{model}, loading {len(words):,} words and reading one image: {seconds:.1f} s", flush=True
    )


if __name__ == "__main__":
    if sys.argv[1] == "folders":
        folders()
    else:
        start_up()
        for model in sys.argv[2:] or ["default"]:
            searches(Path(sys.argv[1]), model)
