"""What each export reads by itself, in a process without keras-str, beside `Reader`.

python -m benchmarks.exported_crops DATA MODEL FOLDER [PART]... [FORMAT]...

The exports are kept in FOLDER. The parts are real, plates, right_to_left and speed, and the
formats tflite, onnx and saved_model. By default all are run.
"""

import json
import string
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from wordfreq import top_n_list

import keras_str
from benchmarks import runtime_alone
from benchmarks.measuring import POOLED
from keras_str.data.datasets import Dataset
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.images.decoding import open_image, upright_size
from keras_str.reading.rotation import TALL

FILES = {"tflite": "m.tflite", "onnx": "m.onnx", "saved_model": "saved/1"}
CHOSEN = {format: file for format, file in FILES.items() if format in sys.argv[4:]} or FILES
PLATE, DRAWN = "[A-Z]{2}[0-9]{2} [A-Z]{3}", 1000
HEBREW, LATIN = "".join(map(chr, range(0x5D0, 0x5EB))), string.ascii_lowercase + "Q"


class Crops(NamedTuple):
    protocol: str
    paths: list[str]
    labels: list[str]


def crops_in(protocol: str, *folders: Path, keep: Callable[[Any], bool] = bool) -> Crops:
    samples = [sample for folder in folders for sample in Dataset(folder) if keep(sample.image)]
    return Crops(protocol, [str(s.image) for s in samples], [s.label for s in samples])


def drawn(folder: Path, shown: list[str], labels: list[str]) -> Crops:
    """Small, blurred and noisy, so that many are hard to read."""
    folder.mkdir(parents=True, exist_ok=True)
    rng, font = np.random.default_rng(0), ImageFont.load_default(32)
    for index, text in enumerate(shown):
        image = Image.new("L", (round(font.getlength(text)) + 16, 48), 220)
        ImageDraw.Draw(image).text((8, 24), text, 30, font, "lm")
        image = image.rotate(rng.uniform(-2, 2), Image.Resampling.BILINEAR, fillcolor=220)
        small = image.filter(ImageFilter.GaussianBlur(rng.uniform(1, 3))).reduce(2)
        noisy = np.asarray(small) + rng.normal(0, 8, small.size[::-1])
        Image.fromarray(noisy.clip(0, 255).astype(np.uint8)).save(folder / f"{index}.png")
    return Crops("exact", [str(folder / f"{index}.png") for index in range(len(shown))], labels)


def exported(model: Any, file: Path, **options: Any) -> Path:
    if not file.exists():
        quantize = "int8" if file.suffix == ".tflite" else "none"
        keras_str.export_model(model, file, quantize=quantize, **options)
    return file


def compare(model: Any, folder: Path, sets: dict[str, Crops], **options: Any) -> None:
    """`Reader` runs the int8 network of the TFLite file, and the float one of the ONNX file."""
    for file in dict.fromkeys([FILES["tflite"], *CHOSEN.values()]):
        exported(model, folder / file, **options)
    paths = [path for crops in sets.values() for path in crops.paths]

    def show(label: str, texts: list[str]) -> None:
        read, cells = iter(texts), []
        for protocol, _, labels in sets.values():
            right = PROTOCOLS[protocol].matches(labels, [next(read) for _ in labels])
            cells.append(f"{100 * np.mean(right):.2f} ({sum(right)})")
        print(f"| {label} | {' | '.join(cells)} |", flush=True)

    print("| |", " | ".join(f"{name}, {len(crops.paths)}" for name, crops in sets.items()), "|")
    for label in ("tflite", "onnx") if "onnx" in CHOSEN else ("tflite",):
        reader = keras_str.Reader(folder / FILES[label], threads=1)
        show(f"`Reader`, {label}", [reading.text for reading in reader.stream(paths)])
    for label, file in CHOSEN.items():
        command = [sys.executable, "-P", runtime_alone.__file__, str(folder / file)]
        show(label, json.loads(subprocess.check_output(command, input="\n".join(paths), text=True)))


def real(data: Path, name: str, folder: Path) -> None:
    def is_tall(image: Any) -> bool:
        width, height = upright_size(image)
        return height > TALL * width

    sets = {
        "Pooled words": crops_in("36", *(data / "test" / part for part in POOLED)),
        "Lines": crops_in("68", data / "lines/test"),
        "Tall crops": crops_in("36", data / "val", keep=is_tall),
    }
    compare(name, folder / "plain", sets)


def plates(data: Path, name: str, folder: Path) -> None:
    rng, kinds = Random(0), {"A": string.ascii_uppercase, "0": string.digits, " ": " "}
    texts = ["".join(rng.choice(kinds[kind]) for kind in "AA00 AAA") for _ in range(DRAWN)]
    crops = drawn(folder / "plates/images", texts, texts)
    free = [reading.text for reading in keras_str.Reader(name).stream(crops.paths)]
    print(f"Without the pattern: {100 * np.mean(np.array(free) == texts):.2f}")
    compare(name, folder / "plates", {"Plates": crops}, pattern=PLATE)


def right_to_left(data: Path, name: str, folder: Path) -> None:
    """The model's small letters are renamed as Hebrew ones, and stand for them in the images."""
    source = keras_str.load_model(name)
    charset = source.config.charset.translate(str.maketrans(LATIN, HEBREW))
    model = keras_str.Recognizer(
        source.config.model_dump() | {"charset": charset, "languages": ["he"]}
    )
    model.set_weights(source.get_weights())
    rng, words = Random(0), [w for w in top_n_list("he", 5000) if set(w) <= set(HEBREW)]
    forms = ("{0}", "{0}", "{0} {1}", "{0} {2}", "({0}) {2}%", "{0} USB {1}, {2}.50 {0}")
    texts = [
        rng.choice(forms).format(*rng.sample(words, 2), rng.randrange(999)) for _ in range(DRAWN)
    ]
    shown = [model.config.reordered(text).translate(str.maketrans(HEBREW, LATIN)) for text in texts]
    compare(
        model, folder / "hebrew", {"Right to left": drawn(folder / "hebrew/images", shown, texts)}
    )


def speed(data: Path, name: str, folder: Path) -> None:
    """CPU time on one thread. The two alternate every 20 crops."""
    file = str(exported(name, folder / "plain" / FILES["tflite"]))
    calls = keras_str.Reader(file).read, runtime_alone.runner(file, "image")
    sets = {
        "Pooled words": [data / "test" / part for part in POOLED],
        "Lines": [data / "lines/test"],
    }
    for label, folders in sets.items():
        paths, seconds = crops_in("", *folders).paths[::3], [0.0, 0.0]
        for start in range(0, len(paths), 20):
            images = [np.asarray(open_image(p).convert("RGB")) for p in paths[start : start + 20]]
            for index, inputs in enumerate((images, [image[None] for image in images])):
                started = time.process_time()
                for image in inputs:
                    calls[index](image)
                seconds[index] += time.process_time() - started
        ours, theirs = (1000 * total / len(paths) for total in seconds)
        print(f"{label}, {len(paths)}: `Reader.read` {ours:.2f} ms, `crop` {theirs:.2f} ms")


PARTS = {part.__name__: part for part in (real, plates, right_to_left, speed)}

if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    for chosen in [word for word in sys.argv[4:] if word not in FILES] or PARTS:
        PARTS[chosen](Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
