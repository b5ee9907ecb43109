"""Saving and loading `.keras` files."""

import zipfile
from typing import Any

from keras_str.config.loading import adapted_config
from keras_str.config.locating import saved_config
from keras_str.errors import KerasStrError, ModelError
from keras_str.layers.stage import using_policy
from keras_str.model.recognizer import Recognizer
from keras_str.model.transfer import transfer_weights
from keras_str.system.files import StrPath, replacing


def load_model(model: StrPath = "default", **overrides: Any) -> Recognizer:
    """The `Recognizer` in a `.keras` file, a run folder or a bundled name, not yet compiled.

    Overrides adapt it for fine-tuning: with `charset="0123456789€"`, each character that it knew
    keeps its weights.

    The model is rebuilt from its validated config, so no class or code that a file names is run.
    """
    path, saved = saved_config(model)
    try:
        recognizer = Recognizer.from_config(saved)
        recognizer.load_weights(path)
    except KerasStrError as error:
        raise ModelError(f"{path}: {error}") from error
    except (OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise ModelError(f"{path}: damaged, or not a keras-str model ({error!s:.200})") from error
    if not overrides:
        return recognizer
    adapted = Recognizer(adapted_config(path, overrides))
    transfer_weights(recognizer, adapted)
    return adapted


def save_model(model: Recognizer, path: StrPath) -> None:
    """As `model.save`, but an interruption leaves the previous file in place."""
    with replacing(path) as draft:
        model.save(draft)


def float32_copy(model: Recognizer) -> Recognizer:
    """The same weights without mixed precision, a distribution strategy or an optimiser."""
    with using_policy("float32"):
        copy = Recognizer.from_config(model.get_config())
    copy.set_weights(model.get_weights())
    return copy
