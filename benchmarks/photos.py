"""Whole photos beside PP-OCRv6 small and tiny: the words read, regardless of boxes, and the time.

python -m benchmarks.photos FONTS DATASET...
python -m benchmarks.photos memory

Screens and receipts are rendered too, in FONTS. Each reader gets two threads and a BMP file, since
one of them takes no pixels.
"""

import io
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from benchmarks.measuring import run_python
from keras_str import Reader
from keras_str.data.datasets import Dataset
from keras_str.data.sample import Box, Photo
from keras_str.evaluation.matching import match, rates, tally
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.images.decoding import open_image
from keras_str.synth.generate import make_renderer
from keras_str.synth.scenes.renderer import SceneRenderer

THREADS, RENDERED, SEED = 2, 15, 99
Read = Callable[[bytes], list[Box]]


def ours() -> Read:
    reader = Reader(threads=THREADS)
    return lambda file: [Box(np.array(w.polygon), w.text) for w in reader.read_photo(file).words]


def rapidocr() -> Read:
    from rapidocr import RapidOCR

    options = {
        "EngineConfig.onnxruntime.intra_op_num_threads": THREADS,
        "Global.log_level": "error",
    }
    engine = RapidOCR(params=options)

    def read(file: bytes) -> list[Box]:
        result: Any = engine(file)
        return list(map(Box, result.boxes, result.txts)) if result.txts else []

    return read


def faster_paddle() -> Read:
    from faster_paddle import OcrEngine

    engine = OcrEngine(model_size="tiny", threads=THREADS)
    return lambda file: [
        Box(np.array([line["topLeftCoord"], line["bottomRightCoord"]], float), line["text"])
        for line in engine.ocr(file)["bounds"].values()
    ]


def photo_sets(fonts: str, *paths: str) -> Iterator[tuple[str, list[Photo]]]:
    yield from ((path, list(Dataset(path).photos())) for path in paths)
    scenes = SceneRenderer(make_renderer(Path(fonts), seed=SEED))
    for kind in ("screen", "receipt"):
        yield f"rendered {kind}s", [scenes.render(index, kind) for index in range(RENDERED)]


def compare(*arguments: str) -> None:
    readers = ours(), rapidocr(), faster_paddle()
    print("| Photos | Count | Words F, ours | Small | Tiny | Ms, ours | Small | Tiny |")
    for name, photos in photo_sets(*arguments):
        counts, seconds = np.zeros((3, 3, 3), int), np.zeros(3)
        for photo in photos:
            open_image(photo.image).convert("RGB").save(file := io.BytesIO(), "BMP")
            for index, read in enumerate(readers):
                time.sleep(0.05)  # the other's threads spin for a moment
                started = time.perf_counter()
                detections = read(file.getvalue())
                seconds[index] += time.perf_counter() - started
                counts[index] += tally(match(photo.boxes, detections), PROTOCOLS["36"])
        cells = [f"{rates(c)['words']['f']:.1f}" for c in counts]
        cells += (f"{1000 * s / len(photos):.0f} ({s / seconds[0]:.1f}×)" for s in seconds)
        print(f"| {name} | {len(photos)} | {' | '.join(cells)} |", flush=True)


def memory() -> None:
    """The whole command, on the example photo enlarged, and on pages side by side."""
    shop = Image.open(Path(__file__).parents[1] / "examples/photos/shop.jpg")
    scenes, sheet, words = (
        SceneRenderer(make_renderer()),
        Image.new("RGB", (4000, 3000), "white"),
        0,
    )
    for index in range(16):
        page = scenes.render(index, "page")
        sheet.paste(open_image(page.image), (index % 4 * 1000, index // 4 * 750))
        words += len(page.boxes)
    photos = {f"{n * n * 3} megapixels": shop.resize((2000 * n, 1500 * n)) for n in (1, 2, 4)}
    with tempfile.TemporaryDirectory() as folder:
        for name, photo in {**photos, f"12 megapixels, {words:,} words": sheet}.items():
            photo.save(path := Path(folder, "photo.jpg"), quality=92)
            seconds, megabytes = run_python("-m", "keras_str", "read", "--photo", path)
            print(f"| {name} | {seconds:.1f} s | {megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:] == ["memory"]:
        memory()
    else:
        compare(*sys.argv[1:]) if len(sys.argv) > 1 else sys.exit(__doc__)
