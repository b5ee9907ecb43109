"""Read image files with an export and its runtime alone, and print what it read as JSON.

python runtime_alone.py EXPORT [--photo] < PATHS

A crop gives its text, and a photo the text and the polygon of each word.
"""

import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

BATCH_SIZE = 32


def served(folder: str, paths: list[str], photo: bool) -> Iterator[Any]:
    import tensorflow as tf

    model = tf.saved_model.load(folder)
    for start in range(0, len(paths), BATCH_SIZE):
        files = [Path(path).read_bytes() for path in paths[start : start + BATCH_SIZE]]
        outputs = model.signatures["serving_default"](images=tf.constant(files))
        for row, text in enumerate(outputs["text"].numpy()):
            if photo:
                words = zip(*(outputs[k][row].numpy() for k in ("words", "polygon")), strict=True)
                yield [(word.decode(), polygon.tolist()) for word, polygon in words if word]
            else:
                yield text.decode()


def runner(file: str, name: str) -> Callable[[np.ndarray], dict[str, np.ndarray]]:
    """On one thread. `name` is the input's."""
    if file.endswith(".tflite"):
        from ai_edge_litert.interpreter import Interpreter

        signature = "crop" if name == "image" else "serving_default"
        run = Interpreter(file, num_threads=1).get_signature_runner(signature)
        return lambda image: run(**{name: image})
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(file, options)
    names = [output.name for output in session.get_outputs()]
    return lambda image: dict(zip(names, session.run(names, {name: image}), strict=True))


def read(export: str, paths: list[str], photo: bool = False) -> Iterator[Any]:
    if Path(export).is_dir():
        yield from served(export, paths, photo)
        return
    run = runner(export, "photo" if photo else "image")
    for path in paths:
        outputs = run(np.asarray(Image.open(path).convert("RGB"))[None])
        texts = ["".join(map(chr, filter(None, row))) for row in outputs["characters"]]
        yield list(zip(texts, outputs["polygon"].tolist(), strict=True)) if photo else texts[0]


if __name__ == "__main__":
    paths = sys.stdin.read().splitlines()
    print(json.dumps(list(read(sys.argv[1], paths, "--photo" in sys.argv))))
    assert "keras_str" not in sys.modules
