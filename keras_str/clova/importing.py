"""`import_clova`: a PyTorch checkpoint in, a `Recognizer` out."""

import string
from collections.abc import Mapping
from typing import Any

from keras_str.clova.checkpoint import StateDict
from keras_str.clova.weights import copy_weights
from keras_str.errors import ConfigError, ModelError
from keras_str.model.recognizer import Recognizer, build_model
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset

# The training script's default, and what its --sensitive flag selects.
USUAL_CHARSETS = {36: "alphanumeric", 94: string.printable[:94]}


def import_clova(
    checkpoint: Mapping[str, Any] | StrPath,
    charset: str | None = None,
    height: int = 32,
    width: int = 100,
) -> Recognizer:
    """Convert a checkpoint of deep-text-recognition-benchmark, with its preprocessing.

    Args:
        checkpoint: A state dict of arrays or tensors, or a .pth file (which needs PyTorch).
        charset: The `--character` string that it was trained with, in that order. Checkpoints do
            not record it; without it, 36 or 94 characters are taken to be the usual ones.
        height, width: Its `--imgH` and `--imgW`.
    """
    tensors = StateDict(checkpoint)
    preset, options, count = tensors.architecture()
    characters = USUAL_CHARSETS.get(count) if charset is None else charset
    size = 0 if characters is None else len(Charset(characters))
    if size != count:
        given = f"the charset has {size}" if size else "no charset was given"
        raise ConfigError(
            f"{tensors.name}: this {preset} checkpoint reads {count} characters, but {given}; pass "
            "the --character string that it was trained with"
        )
    grid = tensors.tensors.get("Transformation.GridGenerator.P_hat")
    if grid is not None and len(grid) != height * width:
        raise ConfigError(
            f"{tensors.name}: was trained on images of {len(grid)} pixels, not "
            f"{height}×{width}; pass its height and width"
        )
    options["input"] |= {"height": height, "width": width}
    model = build_model(preset, charset=characters, order="logical", **options)
    try:
        copy_weights(tensors, model)
    except ModelError:
        raise
    except ValueError as error:
        raise tensors.unknown_layout(f"a shape does not fit {preset} ({error})") from error
    if unused := tensors.unused():
        raise tensors.unknown_layout(f"{preset} has no place for {', '.join(unused[:3])}")
    return model
