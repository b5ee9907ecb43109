"""Turn a trained model into the small files of a bundled one.

python recipe/bundle.py RUN keras_str/pretrained/NAME [DATASET]

That writes NAME.keras and NAME.tflite; give NAME.keras for the first alone.
With a validation set, the confidence and the word prior are fitted to it anew.
"""

import io
import logging
import sys
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np

import keras_str
from keras_str.data.datasets import Dataset
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.model.saving import load_network
from keras_str.system.files import replacing
from keras_str.training.validation import Validator

# Training computes with the 7 bits of bfloat16. Two fewer keep the package small.
MANTISSA_BITS = 5
SMALLEST_ROUNDED = 5000
WEIGHTS = "model.weights.h5"


def rounded(weights: np.ndarray) -> np.ndarray:
    """Still float32, but with low bits of zero, which compress to nothing."""
    if weights.size < SMALLEST_ROUNDED:
        return weights
    mantissa, exponent = np.frexp(weights)
    levels = 2 ** (MANTISSA_BITS + 1)
    return np.ldexp(np.round(mantissa * levels) / levels, exponent)


def filtered(weights: np.ndarray) -> bytes:
    """As HDF5's shuffle and gzip store them, but smaller, with no search for repeats."""
    planes = weights.view(np.uint8).reshape(weights.size, -1).T
    deflate = zlib.compressobj(strategy=zlib.Z_RLE)
    return deflate.compress(planes.tobytes()) + deflate.flush()


def compressed(content: bytes) -> bytes:
    """The same HDF5 file with its standard filters on, so that stock Keras still opens it."""
    buffer = io.BytesIO()
    with h5py.File(io.BytesIO(content)) as source, h5py.File(buffer, "w") as target:

        def copy(name: str, entry: h5py.Group | h5py.Dataset) -> None:
            if isinstance(entry, h5py.Group):
                target.require_group(name).attrs.update(entry.attrs)
            elif entry.size < SMALLEST_ROUNDED:
                target[name] = entry[()]
            else:
                filters = {"chunks": entry.shape, "shuffle": True, "compression": "gzip"}
                stored = target.create_dataset(name, entry.shape, entry.dtype, **filters)
                stored.id.write_direct_chunk((0,) * entry.ndim, filtered(entry[()]))

        source.visititems(copy)
    return buffer.getvalue()


def write_compressed(plain: Path, path: Path) -> None:
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            content = compressed(content) if name == WEIGHTS else content
            target.writestr(name, content, zipfile.ZIP_DEFLATED)


def bundle(run: str, out: str, data: str | None = None) -> None:
    model, path = load_network(run), Path(out)
    model.set_weights(list(map(rounded, model.get_weights())))
    with replacing(path.with_suffix(".keras")) as draft:
        model.save(plain := draft.with_name("plain.keras"))
        if data and isinstance(model, keras_str.Recognizer):
            Validator(model, Dataset(data), PROTOCOLS["36"]).calibrate(plain)
        write_compressed(plain, draft)
        if path.suffix != ".keras":
            keras_str.export_model(draft, path.with_suffix(".tflite"), quantize="int8", data=data)


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    logging.getLogger("keras_str").setLevel(logging.INFO)
    bundle(*sys.argv[1:]) if len(sys.argv) in (3, 4) else sys.exit(__doc__)
