"""From what the user calls a model to the file that holds it."""

import os
from pathlib import Path

from keras_str.errors import ModelError
from keras_str.files import StrPath

PRETRAINED = Path(__file__).with_name("pretrained")


def bundled_names() -> list[str]:
    return sorted(path.stem for path in PRETRAINED.glob("*.keras"))


def locate_model(model: StrPath, trainable: bool = False) -> Path:
    """A bundled name, a run folder, or a saved or exported model, as one file or SavedModel folder.

    Bundled models read through TFLite, which starts at once, unless they must be `trainable`.
    """
    if isinstance(model, str) and model in bundled_names():
        return PRETRAINED / f"{model}.{'keras' if trainable else 'tflite'}"
    path = Path(model)
    if not path.exists():
        raise ModelError(
            f"{os.fspath(model)}: no such model file or folder; "
            f"the bundled models are: {', '.join(bundled_names())}"
        )
    if path.is_file() or (path / "saved_model.pb").is_file():
        return path
    if (path / "best.keras").is_file():
        return path / "best.keras"
    if versions := [p.parent for p in path.glob("*/saved_model.pb") if p.parent.name.isdigit()]:
        return max(versions, key=lambda version: int(version.name))
    raise ModelError(f"{path}: holds neither best.keras nor a SavedModel")
