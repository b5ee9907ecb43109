"""Saving and loading `.keras` files."""

import os
import zipfile
from pathlib import Path
from typing import Any, TypeVar, cast

from keras_str.config.loading import adapted_config
from keras_str.config.locating import NOT_OURS, saved_config, saved_kind
from keras_str.errors import KerasStrError, ModelError
from keras_str.layers.stage import using_policy
from keras_str.model.detector import Detector
from keras_str.model.network import Network
from keras_str.model.recognizer import Recognizer
from keras_str.model.transfer import transfer_weights
from keras_str.system.files import StrPath, replacing

N = TypeVar("N", bound=Network)


def load_model(model: StrPath = "default", **overrides: Any) -> Recognizer:
    """The `Recognizer` in a `.keras` file, a run folder or a bundled name, not yet compiled.

    Overrides adapt it for fine-tuning. With `charset="0123456789€"`, each character that it knew
    keeps its weights. With `rectifier="morn"`, that stage is untrained and the others are kept.

    The model is rebuilt from its validated config, so no class or code that a file names is run.
    """
    path, recognizer = _load(model, Recognizer)
    if not overrides:
        return recognizer
    adapted = Recognizer(adapted_config(path, overrides))
    transfer_weights(recognizer, adapted)
    return adapted


def load_detector(detector: StrPath = "detector") -> Detector:
    """As `load_model`, for a `Detector`."""
    return _load(detector, Detector)[1]


def load_network(model: StrPath | Recognizer | Detector) -> Recognizer | Detector:
    """Whichever of the two the file holds. One that is in memory already is passed on."""
    if isinstance(model, Recognizer | Detector):
        return model
    if not isinstance(model, str | os.PathLike):
        raise ModelError(f"the model is {NOT_OURS.format(type(model).__name__)}")
    return load_detector(model) if saved_kind(model) == "Detector" else load_model(model)


def save_model(model: Network, path: StrPath) -> None:
    """As `model.save`, but an interruption leaves the previous file in place."""
    with replacing(path) as draft:
        model.save(draft)


def float32_copy(model: N) -> N:
    """The same weights without mixed precision, a distribution strategy or an optimiser."""
    with using_policy("float32"):
        copy = (Detector if isinstance(model, Detector) else Recognizer).from_config(
            model.get_config()
        )
    copy.set_weights(model.get_weights())
    return cast(N, copy)


def _load(model: StrPath, kind: type[N]) -> tuple[Path, N]:
    path, saved = saved_config(model, kind.__name__)
    try:
        network = kind.from_config(saved)
        network.load_weights(path)
    except KerasStrError as error:
        raise ModelError(f"{path}: {error}") from error
    except (OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise ModelError(f"{path}: damaged, or not a keras-str model ({error!s:.200})") from error
    return path, network
