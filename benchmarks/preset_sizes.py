"""The number of trainable parameters in each preset.

python -m benchmarks.preset_sizes
"""

import math

from keras_str import build_detector, build_model
from keras_str.config import load_config
from keras_str.config.presets import preset_names

if __name__ == "__main__":
    for name in preset_names():
        model = (build_detector if load_config(name).detector else build_model)(name)
        count = sum(math.prod(weight.shape) for weight in model.trainable_weights)
        print(f"{name}\t{count / 1e6:.1f}", flush=True)
