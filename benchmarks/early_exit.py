"""What each threshold of a model's early exit spares and costs. Choose one on `val`.

python -m benchmarks.early_exit MODEL DATASET
"""

import sys

import numpy as np

import keras_str
from keras_str.data.datasets import Dataset
from keras_str.evaluation.protocols import PROTOCOLS

THRESHOLDS = (1.0, 0.95, 0.9, 0.8, 0.7, 0.6)
SURE, BATCH_SIZE = 0.9, 64


def main(name: str, data: str) -> None:
    model, samples = keras_str.load_model(name), list(Dataset(data))
    if model.early_exit is None:
        sys.exit(f"{name} has no early exit")
    images, labels = [s.image for s in samples], [s.label for s in samples]
    confidences = []
    for start in range(0, len(images), BATCH_SIZE):
        stages = model.run_stages(model.prepare(images[start : start + BATCH_SIZE]), decode=False)
        details = model.early_exit(stages["encoder"]["early"], return_details=True)
        confidences += details["confidence"].numpy().tolist()
    print(
        f"| Threshold | Words that exit, % | Right | Without the prior | Wrong at {SURE} or more |"
    )
    for threshold in THRESHOLDS:
        options = model.config.model_dump()
        options["early_exit"]["threshold"] = threshold
        (copy := keras_str.Recognizer(options)).set_weights(model.get_weights())
        reader = keras_str.Reader(copy)
        read, plain = (reader.read_batch(images, prior=prior) for prior in (True, False))
        right, unaided = (
            np.array(PROTOCOLS["36"].matches(labels, [r.text for r in readings]))
            for readings in (read, plain)
        )
        sure = np.array([reading.confidence >= SURE for reading in read])
        shares = (np.array(confidences) >= threshold, right, unaided, sure & ~right)
        print(f"| {threshold} |", *(f"{100 * share.mean():.1f} |" for share in shares), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 3 else sys.exit(__doc__)
