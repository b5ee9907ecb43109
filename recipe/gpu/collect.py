"""Makes a prepared run's `last.keras` from the weights that came back, validated and calibrated.

python -m recipe.gpu.collect RUN OUT
"""

import argparse
import io
import tempfile
from pathlib import Path

import numpy as np

from keras_str.model.saving import save_model
from keras_str.training.run import prepare_run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="the run folder that was prepared")
    parser.add_argument("out", type=Path, help="the folder that came back")
    options = parser.parse_args()
    if not (parts := sorted(options.out.glob("weights.[0-9][0-9]"))):
        parser.error(f"{options.out}: holds no weights")
    with np.load(io.BytesIO(b"".join(map(Path.read_bytes, parts)))) as arrays:
        weights = list(arrays.values())
    with tempfile.TemporaryDirectory() as scratch:
        trainer = prepare_run(options.run / "config.yaml", options.run, {}, Path(scratch))
    validator, path = trainer.validator, trainer.folder.last
    validator.model.set_weights(weights)
    accuracy, remark, _ = validator.review(0)
    save_model(validator.model, path)
    validator.calibrate(path)
    print(f"{path}: validation accuracy {accuracy:.1f}% of {validator.size}: {remark}")


if __name__ == "__main__":
    main()
