"""From what the user calls a model to the file that holds it."""

import json
import os
import zipfile
from pathlib import Path
from typing import Any

from keras_str.errors import ModelError
from keras_str.system.files import StrPath

MODEL_FORMAT_VERSION = 2
PRETRAINED = Path(__file__).parents[1] / "pretrained"
DETECTOR = "detector"
# These are used when no model is named, so a folder that happens to be there must not replace them.
IMPLIED = ("default", DETECTOR)
MISTAKEN = {
    "Recognizer": "holds a recogniser, where a detector is needed",
    "Detector": "holds a detector, which finds words but does not read them; pass it as "
    "--detector, or to `load_detector`",
}
NOT_OURS = (
    "a {}, not a keras-str Recognizer, so its charset and preprocessing are unknown. If you built "
    "it from keras_str.layers, read with its decoder's `decode` and export it with Keras, as "
    "examples/own_model.py does. `keras_str.build_model` joins the same layers into a Recognizer"
)


def bundled_names() -> list[str]:
    """The recognisers, with the papers' systems last, since most users want the others."""
    names = (path.stem for path in PRETRAINED.glob("*.keras") if path.stem != DETECTOR)
    return sorted(names, key=lambda name: (name.endswith("-small"), name))


def locate_model(model: StrPath, trainable: bool = False) -> Path:
    """A bundled name, a run folder, or a saved or exported model, as one file or SavedModel folder.

    A bundled model's TFLite file starts at once, so it is preferred unless it must be `trainable`.
    """
    is_own_run = model not in IMPLIED and Path(model, "best.keras").is_file()
    if isinstance(model, str) and model in (*bundled_names(), DETECTOR) and not is_own_run:
        exported = PRETRAINED / f"{model}.tflite"
        return exported if exported.exists() and not trainable else exported.with_suffix(".keras")
    path = Path(model)
    if not path.exists():
        raise ModelError(
            f"{os.fspath(model)}: no such model file or folder; "
            f"the bundled models are: {', '.join(bundled_names())}"
        )
    if path.name.endswith(".weights.h5"):
        raise ModelError(
            f"{path}: holds weights but no model; pass it to `load_weights` of the model that "
            "saved it, then save that as .keras"
        )
    if path.is_file() or (path / "saved_model.pb").is_file():
        return path
    if (path / "best.keras").is_file():
        return path / "best.keras"
    if versions := [p.parent for p in path.glob("*/saved_model.pb") if p.parent.name.isdigit()]:
        return max(versions, key=lambda version: int(version.name))
    raise ModelError(f"{path}: holds neither best.keras nor a SavedModel")


def saved_config(model: StrPath, wanted: str = "Recognizer") -> tuple[Path, dict[str, Any]]:
    """A `.keras` model's file, and what its `get_config` left in it. Needs no TensorFlow."""
    path, kind, config = _saved(model)
    if kind != wanted:
        raise ModelError(f"{path}: {MISTAKEN[kind]}")
    return path, config


def saved_kind(model: StrPath) -> str:
    """The name of a `.keras` model's class."""
    return _saved(model)[1]


def _saved(model: StrPath) -> tuple[Path, str, dict[str, Any]]:
    path = locate_model(model, trainable=True)
    if path.suffix != ".keras":
        raise ModelError(f"{path}: this needs a .keras model; an exported one can only read")
    try:
        with zipfile.ZipFile(path) as archive:
            saved = json.loads(archive.read("config.json"))
        kind = saved["class_name"]
        version = int(saved["config"]["format_version"]) if kind in MISTAKEN else None
    except (OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise ModelError(f"{path}: damaged, or not a keras-str model ({error!s:.200})") from error
    if version is None:
        raise ModelError(f"{path}: holds {NOT_OURS.format(kind)}")
    if version > MODEL_FORMAT_VERSION:
        raise ModelError(f"{path}: model format {version} needs a newer keras-str")
    return path, kind, saved["config"]
