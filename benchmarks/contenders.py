"""The recognisers that are timed side by side. Each reads decoded RGB arrays."""

import importlib.util
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

import numpy as np
from PIL import Image

PADDLE, TESSERACT = "PP-OCRv6 small", "Tesseract"


class Contender(Protocol):
    file: Path

    def read(self, images: Sequence[np.ndarray]) -> list[str]: ...


class Ours:
    """As shipped, with the word prior."""

    def __init__(self, model: str, threads: int) -> None:
        from keras_str import Reader
        from keras_str.config.locating import locate_model

        self.file, self.reader = locate_model(model), Reader(model, threads)

    def read(self, images: Sequence[np.ndarray]) -> list[str]:
        if len(images) == 1:
            return [self.reader.read(images[0]).text]
        return [reading.text for reading in self.reader.read_batch(images)]


class Paddle:
    """The recogniser in the rapidocr wheel, 48 pixels high at each crop's own aspect ratio.

    That is quicker than rapidocr itself, which pads every crop to 320 pixels.
    """

    HEIGHT, BATCH_SIZE = 48, 6

    def __init__(self, threads: int) -> None:
        import onnxruntime

        package = importlib.util.find_spec("rapidocr")
        assert package and package.origin, "install the benchmarks extra"
        self.file = Path(package.origin).parent / "models/PP-OCRv6_rec_small.onnx"
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = threads
        self.session = onnxruntime.InferenceSession(self.file, options)
        listed = self.session.get_modelmeta().custom_metadata_map["character"]
        self.characters = ["", *listed.splitlines(), " "]

    def read(self, images: Sequence[np.ndarray]) -> list[str]:
        import cv2

        widths = [max(math.ceil(self.HEIGHT * i.shape[1] / i.shape[0]), 16) for i in images]
        by_width, texts = sorted(range(len(images)), key=widths.__getitem__), [""] * len(images)
        for start in range(0, len(images), self.BATCH_SIZE):
            rows = by_width[start : start + self.BATCH_SIZE]
            batch = np.zeros((len(rows), 3, self.HEIGHT, widths[rows[-1]]), np.float32)
            for planes, row in zip(batch, rows, strict=True):
                resized = cv2.resize(images[row], (widths[row], self.HEIGHT))
                planes[:, :, : widths[row]] = resized.transpose(2, 0, 1)[::-1] / 127.5 - 1
            (chances,) = self.session.run(None, {self.session.get_inputs()[0].name: batch})
            for row, best in zip(rows, chances.argmax(-1), strict=True):
                texts[row] = "".join(
                    self.characters[c] for c in best[np.diff(best, prepend=0) != 0]
                )
        return texts


class Tesseract:
    """`--psm 8`, or 7 for lines, through the library, so that no process starts for each crop.

    This build has no OpenMP, so it reads a word on one thread whatever it is allowed.
    """

    def __init__(self, lines: bool) -> None:
        import tesserocr

        folder = Path(os.environ.get("TESSDATA_PREFIX", "/usr/share/tesseract-ocr/5/tessdata"))
        self.file = folder / "eng.traineddata"
        layout = tesserocr.PSM.SINGLE_LINE if lines else tesserocr.PSM.SINGLE_WORD
        self.engine = tesserocr.PyTessBaseAPI(str(folder), psm=layout)

    def read(self, images: Sequence[np.ndarray]) -> list[str]:
        texts = []
        for image in images:
            height, width, _ = image.shape
            self.engine.SetImageBytes(image.tobytes(), width, height, 3, 3 * width)
            texts.append(self.engine.GetUTF8Text().strip())
        return texts


def start(name: str, threads: int, lines: bool = False) -> Contender:
    if name == PADDLE:
        return Paddle(threads)
    return Tesseract(lines) if name == TESSERACT else Ours(name, threads)


def decoded(path: object) -> np.ndarray:
    with Image.open(str(path)) as image:
        return np.asarray(image.convert("RGB"))


if __name__ == "__main__":  # a fresh process, for its start-up time and memory
    contender = start(sys.argv[1], threads=2)
    for path in sys.argv[2:]:
        contender.read([decoded(path)])
