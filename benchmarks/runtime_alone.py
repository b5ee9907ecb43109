"""Read image files with an export and its runtime alone, and print the texts as JSON.

python runtime_alone.py EXPORT < PATHS
"""

import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from PIL import Image

BATCH_SIZE = 32


def served(folder: str, paths: list[str]) -> Iterator[str]:
    import tensorflow as tf

    model = tf.saved_model.load(folder)
    for start in range(0, len(paths), BATCH_SIZE):
        files = [Path(path).read_bytes() for path in paths[start : start + BATCH_SIZE]]
        outputs = model.signatures["serving_default"](images=tf.constant(files))
        yield from (text.decode() for text in outputs["text"].numpy())


def characters_from(file: str) -> Callable[[np.ndarray], np.ndarray]:
    if file.endswith(".tflite"):
        from ai_edge_litert.interpreter import Interpreter

        crop = Interpreter(file, num_threads=1).get_signature_runner("crop")
        return lambda image: crop(image=image)["characters"]
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(file, options)
    return lambda image: session.run(["characters"], {"image": image})[0]


def read(export: str, paths: list[str]) -> list[str]:
    if Path(export).is_dir():
        return list(served(export, paths))
    characters = characters_from(export)
    images = (np.asarray(Image.open(path).convert("RGB"))[None] for path in paths)
    return ["".join(map(chr, filter(None, characters(image)[0]))) for image in images]


if __name__ == "__main__":
    print(json.dumps(read(sys.argv[1], sys.stdin.read().splitlines())))
    assert "keras_str" not in sys.modules
