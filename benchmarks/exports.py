"""Every export beside the Keras model that it came from.

python -m benchmarks.exports texts DATA MODEL    through the word look: same text, and accuracy
python -m benchmarks.exports speed PRESET        untrained, one word at a time, two threads
python -m benchmarks.exports profile PRESET      where its ONNX export spends that time
"""

import json
import math
import statistics
import sys
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import keras_str
from benchmarks.measuring import seconds_for
from keras_str.data.datasets import Dataset
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.reading.runtimes import open_runtime
from keras_str.reading.runtimes.base import Runtime
from keras_str.reading.runtimes.keras_model import KerasRuntime
from keras_str.system.backend import tensorflow

# By name: the file, and how it is quantised.
FLOAT_EXPORTS = {
    "SavedModel": ("saved", "none"),
    "ONNX": ("m.onnx", "none"),
    "TFLite float32": ("m.tflite", "none"),
    "TFLite float16": ("float16.tflite", "float16"),
}
INT8_EXPORTS = {f"TFLite {kind}": (f"{kind}.tflite", kind) for kind in ("int8", "int8-full")}
BATCH_SIZE, THREADS = 32, 2
SOURCE = "Keras"


def read_with_each(
    name: str, files: list[Path], exports: dict[str, tuple[str, str]], calibration: Path
) -> dict[str, list[str]]:
    """What Keras and each export read through the word look."""
    model = keras_str.load_model(name)
    batches = [files[start : start + BATCH_SIZE] for start in range(0, len(files), BATCH_SIZE)]
    pixels = list(map(model.prepare, batches))

    def read(runtime: Runtime) -> list[str]:
        return [text for batch in pixels for text in model.decode(runtime.run(batch))]

    texts = {SOURCE: read(KerasRuntime(model))}
    with tempfile.TemporaryDirectory() as folder:
        for label, (file, quantize) in exports.items():
            data = calibration if quantize == "int8-full" else None
            path = keras_str.export_model(model, Path(folder, file), None, quantize, data)
            texts[label] = read(open_runtime(path))
    return texts


def same_as_keras(texts: dict[str, list[str]], label: str) -> float:
    return float(np.mean(np.array(texts[label]) == np.array(texts[SOURCE])))


def compare_texts(data: Path, name: str) -> None:
    samples = list(Dataset(data / "test"))
    files, labels = [Path(str(s.image)) for s in samples], [s.label for s in samples]
    texts = read_with_each(name, files, FLOAT_EXPORTS | INT8_EXPORTS, data / "val")
    print(f"{name} on {len(files):,} words: same text as Keras, and accuracy, in percent")
    for label, read in texts.items():
        same = same_as_keras(texts, label)
        right = np.mean(PROTOCOLS["36"].matches(labels, read))
        print(f"| {label} | {100 * same:.2f} | {100 * right:.2f} |")


def compare_speed(preset: str) -> None:
    import keras

    keras.utils.set_random_seed(0)
    # An untrained decoder never ends a word, so it is held to a usual word's steps.
    model = keras_str.build_model(preset, max_length=6)
    pixels = model.prepare([Path(__file__).parents[1] / "examples/images/arch.jpg"])
    runtimes: dict[str, Runtime] = {"Keras through tf.function": KerasRuntime(model)}
    with tempfile.TemporaryDirectory() as folder:
        for label, (file, quantize) in FLOAT_EXPORTS.items():
            path = keras_str.export_model(model, Path(folder, file), None, quantize)
            runtimes[label] = open_runtime(path, THREADS)
    seconds: dict[str, list[float]] = {label: [] for label in runtimes}
    for _ in range(6):
        for label, runtime in runtimes.items():
            time.sleep(0.2)
            seconds[label] += [seconds_for(partial(runtime.run, pixels)) for _ in range(22)][2:]
    baseline = statistics.median(next(iter(seconds.values())))
    for label, median in ((label, statistics.median(runs)) for label, runs in seconds.items()):
        print(f"| {label} | {1000 * median:.1f} ms | {baseline / median:.1f}× |")


def profile(preset: str) -> None:
    """Where the ONNX export's time goes, and how near its convolutions are to the cores' limit."""
    import onnxruntime

    from keras_str.model.signatures import signatures

    model = keras_str.build_model(preset, max_length=6)
    options, runs = onnxruntime.SessionOptions(), 50
    options.intra_op_num_threads, options.enable_profiling = THREADS, True
    with tempfile.TemporaryDirectory() as folder:
        options.profile_file_prefix = f"{folder}/profile"
        path = keras_str.export_model(model, Path(folder, "m.onnx"), signature="pixels")
        session = onnxruntime.InferenceSession(path, options)
        for _ in range(runs):
            session.run(None, {"pixels": np.zeros((1, *model.config.input.shape), np.uint8)})
        events = json.loads(Path(session.end_profiling()).read_bytes())
    by_op: Counter[str] = Counter()
    for event in (event for event in events if event["cat"] == "Node"):
        by_op[event["args"]["op_name"]] += event["dur"] / runs / 1000
    print("ms a word:", ", ".join(f"{op} {ms:.1f}" for op, ms in by_op.most_common(5)))
    graph = signatures(model, batch=1)["pixels"].get_concrete_function().graph
    convolutions = [op for op in graph.get_operations() if op.type == "Conv2D"]
    sizes = ((*op.inputs[1].shape, *op.outputs[0].shape[1:3]) for op in convolutions)
    work = sum(2 * math.prod(size) for size in sizes) / 1e9
    matrix = np.ones((2048, 2048), np.float32)
    time.sleep(0.5)
    limit = 2 * 2048**3 / 1e9 / min(seconds_for(lambda: matrix @ matrix) for _ in range(10))
    print(f"convolutions: {work:.1f} GFLOP a word; a large matrix product: {limit:.0f} GFLOP/s")


if __name__ == "__main__":
    tensorflow().config.threading.set_intra_op_parallelism_threads(THREADS)
    if sys.argv[1] == "texts":
        compare_texts(Path(sys.argv[2]), sys.argv[3])
    else:
        {"speed": compare_speed, "profile": profile}[sys.argv[1]](sys.argv[2])
