"""What each `export --photo` reads by itself, in a process without keras-str, beside `Reader`.

python -m benchmarks.exported_photos DATA MODEL FOLDER [FORMAT]... [speed]

The exports are kept in FOLDER. The formats are tflite, onnx and saved_model; by default all are
run, and the TFLite file's speed and memory.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from PIL import Image

import keras_str
from benchmarks import runtime_alone
from benchmarks.exported_crops import FILES, exported
from benchmarks.measuring import run_python
from benchmarks.page_text import real_pages, scores
from keras_str.data.datasets import Dataset
from keras_str.data.sample import Box
from keras_str.evaluation.matching import match, rates, tally
from keras_str.evaluation.protocols import PROTOCOLS

ROOT = Path(__file__).parents[1]
SCENES, PAGES = ("scenes/test/totaltext", "scenes/val/ic15"), "pages/val/print"
TIMED = {"scenes/val/totaltext": 74, "scenes/val/ic15": 60, PAGES: 4}
Words = list[tuple[str, list[list[float]]]]


def word_f(folder: Path, found: dict[str, Words]) -> float:
    """As `evaluate --photo` scores words regardless of boxes, and as `page_text` scores pages."""
    if pages := real_pages(folder):
        return scores((" ".join(w for w, _ in found[str(p)]), true) for p, true in pages.items())[0]
    counts = np.zeros((3, 3), int)
    for photo in Dataset(folder).photos():
        boxes = [Box(np.array(polygon), text) for text, polygon in found[str(photo.image)]]
        counts += tally(match(photo.boxes, boxes), PROTOCOLS["36"])
    return rates(counts)["words"]["f"]


def accuracy(data: Path, model: str, exports: dict[str, Path]) -> None:
    in_float = keras_str.Reader(keras_str.load_model(model), detector=keras_str.load_detector())
    readers = {"Reader": keras_str.Reader(model, threads=1), "Reader, float32": in_float}
    folders = [data / name for name in (*SCENES, PAGES)]
    paths = [str(path) for folder in folders for path in sorted(folder.glob("*.webp"))]
    print("|", " | ".join([model, *SCENES, PAGES]), "|")
    for name in (*readers, *exports):
        if name in exports:
            command = [sys.executable, "-P", runtime_alone.__file__, str(exports[name]), "--photo"]
            read = json.loads(subprocess.check_output(command, text=True, input="\n".join(paths)))
        else:
            pages = map(readers[name].read_photo, paths)
            read = [[(word.text, word.polygon) for word in page.words] for page in pages]
        cells = (f"{word_f(folder, dict(zip(paths, read, strict=True))):.1f}" for folder in folders)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def speed(data: Path, model: str, file: Path) -> None:
    reader, run = keras_str.Reader(model, threads=1), runtime_alone.runner(str(file), "photo")
    for name, count in TIMED.items():
        seconds, paths = np.zeros(2), sorted((data / name).glob("*.webp"))[:count]
        for index, path in enumerate([paths[0], *paths]):
            pixels = np.asarray(Image.open(path).convert("RGB"))
            for side in (0, 1):
                started = time.process_time()
                run(pixels[None]) if side else reader.read_photo(pixels)
                seconds[side] += (time.process_time() - started) * (index > 0)
        ours, theirs = 1000 * seconds / count
        print(f"{name}: Reader {ours:.0f} ms, TFLite {theirs:.0f} ms, {theirs / ours:.2f}×")
    print(f"The file has {file.stat().st_size / 1e6:.1f} MB.")
    for path in (ROOT / "examples/photos/shop.jpg", data / PAGES / "multicol_08.webp"):
        Image.open(path).convert("RGB").resize((4000, 3000)).save(file.with_name("large.jpg"))
        _, peak = run_python(
            ROOT / "export/mobile/read_photo.py", file, file.with_name("large.jpg")
        )
        print(f"{path.name} at 12 megapixels takes {peak:.0f} MB.")


def main(data: str, model: str, folder: str, *parts: str) -> None:
    parts = parts or (*FILES, "speed")
    exports = {name: Path(folder, file) for name, file in FILES.items() if name in parts}
    for path in (Path(folder, FILES["tflite"]), *exports.values()):
        exported(model, path, photo=True)
    if exports:
        accuracy(Path(data), model, exports)
    if "speed" in parts:
        speed(Path(data), model, Path(folder, FILES["tflite"]))


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 3 else sys.exit(__doc__)
