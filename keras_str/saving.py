"""Saving and loading `.keras` files."""

import zipfile

from keras_str.errors import KerasStrError, ModelError
from keras_str.files import StrPath, replacing
from keras_str.layers.stage import using_policy
from keras_str.locating import saved_config
from keras_str.model import Recognizer


def load_model(model: StrPath = "default") -> Recognizer:
    """The `Recognizer` in a `.keras` file, a run folder or a bundled name, not yet compiled.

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
    return recognizer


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
