"""Copies a model with its large arrays in half precision, which `load_model` reads as it is.

python halve.py RUN/last.keras OUT.keras
"""

import io
import sys
import zipfile

import h5py

with zipfile.ZipFile(sys.argv[1]) as source:
    files = {name: source.read(name) for name in source.namelist()}
halved = io.BytesIO()
with h5py.File(io.BytesIO(files["model.weights.h5"])) as old, h5py.File(halved, "w") as new:

    def copy(name, item):
        if isinstance(item, h5py.Group):
            new.require_group(name).attrs.update(item.attrs)
        else:
            new[name] = item[()].astype("float16") if item.ndim > 1 else item[()]

    old.visititems(copy)
    new.attrs.update(old.attrs)
files["model.weights.h5"] = halved.getvalue()
with zipfile.ZipFile(sys.argv[2], "w", zipfile.ZIP_DEFLATED) as target:
    for name, content in files.items():
        target.writestr(name, content)
