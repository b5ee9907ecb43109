"""Store a run's weights here in half precision. `--init` takes the result.

python -m checkpoints.keep RUN/last.keras checkpoints/NAME.keras
"""

import sys

import numpy as np

from export.bundle import SMALLEST_ROUNDED, write_compressed
from keras_str.model.saving import load_network
from keras_str.system.files import replacing

model = load_network(sys.argv[1])
weights = model.get_weights()
model.set_weights([w if w.size < SMALLEST_ROUNDED else w.astype(np.float16) for w in weights])
with replacing(sys.argv[2]) as draft:
    model.save(plain := draft.with_name("plain.keras"))
    write_compressed(plain, draft)
