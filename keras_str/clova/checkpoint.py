"""A checkpoint's tensors, and the architecture that their names and shapes imply."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from keras_str.errors import ModelError, how_to_install
from keras_str.system.files import StrPath

ENCODER = "FeatureExtraction.ConvNet."
LOCALISER = "Transformation.LocalizationNetwork."
ATTENTION = "Prediction.attention_cell."
# The key that tells each encoder from the others. At full width it has 512 filters.
ENCODER_MARKS = {"resnet": "conv4_2.weight", "rcnn": "9.weight", "vgg": "18.weight"}


class StateDict:
    """Remembers which tensors were taken, so that none is left out in silence."""

    def __init__(self, source: Mapping[str, Any] | StrPath) -> None:
        self.name = "the state dict" if isinstance(source, Mapping) else os.fspath(source)
        content = source if isinstance(source, Mapping) else _read_file(Path(source))
        for wrapper in ("state_dict", "model"):
            if isinstance(content.get(wrapper), Mapping):
                content = content[wrapper]
        self.tensors = {str(k).removeprefix("module."): _array(v) for k, v in content.items()}
        self._taken: set[str] = set()

    def __contains__(self, key: str) -> bool:
        return key in self.tensors

    def __getitem__(self, key: str) -> np.ndarray:
        if key not in self.tensors:
            raise self.unknown_layout(f"it lacks {key}")
        self._taken.add(key)
        return self.tensors[key]

    def unknown_layout(self, why: str) -> ModelError:
        groups = sorted({key.split(".")[0] for key in self.tensors})
        return ModelError(
            f"{self.name}: not a layout of deep-text-recognition-benchmark: {why}. It has "
            f"{len(self.tensors)} tensors, under {', '.join(groups[:8]) or 'no name'}"
        )

    def unused(self) -> list[str]:
        constants = ("num_batches_tracked", "inv_delta_C", "P_hat")
        return [k for k in self.tensors if k not in self._taken and not k.endswith(constants)]

    def architecture(self) -> tuple[str, dict[str, Any], int]:
        """The four-stage preset, what differs from it, and the number of characters."""
        encoder = next((name for name, key in ENCODER_MARKS.items() if ENCODER + key in self), None)
        if encoder is None:
            raise self.unknown_layout("it has no VGG, RCNN or ResNet under FeatureExtraction")
        first = self[ENCODER + ("conv0_1.weight" if encoder == "resnet" else "0.weight")]
        model: dict[str, Any] = {
            "input": {"channels": first.shape[1]},
            "encoder": {"width": len(self[ENCODER + ENCODER_MARKS[encoder]]) / 512},
        }
        if has_tps := LOCALISER + "conv.0.weight" in self:
            model["rectifier"] = {"points": len(self[LOCALISER + "localization_fc2.bias"]) // 2}
        if has_lstm := "SequenceModeling.0.linear.bias" in self:
            units = len(self["SequenceModeling.0.linear.bias"])
            model["sequence"] = {"units": units, "projection": units}
        if attends := ATTENTION + "h2h.bias" in self:
            units = len(self[ATTENTION + "h2h.bias"])
            model["decoder"] = {"units": units, "attention_units": units}
            characters = len(self["Prediction.generator.bias"]) - 2
        else:
            characters = len(self["Prediction.bias"]) - 1
        rectifier, sequence = "TPS" if has_tps else "None", "BiLSTM" if has_lstm else "None"
        return f"{rectifier}-{encoder}-{sequence}-{'Attn' if attends else 'CTC'}", model, characters


def _array(value: Any) -> np.ndarray:
    return value.detach().cpu().float().numpy() if hasattr(value, "detach") else np.asarray(value)


def _read_file(path: Path) -> Mapping[str, Any]:
    if not path.is_file():
        raise ModelError(f"{path}: no such file")
    try:
        import torch
    except ImportError as error:
        raise ModelError(f"{path}: reading it needs PyTorch; {how_to_install('torch')}") from error
    try:
        content = torch.load(path, map_location="cpu", weights_only=True)
    except Exception as error:  # unpickling raises anything at all
        raise ModelError(
            f"{path}: damaged, or holds more than tensors, which is never loaded; save "
            "`model.state_dict()` instead"
        ) from error
    if not isinstance(content, Mapping):
        raise ModelError(f"{path}: holds a {type(content).__name__}, not a state dict")
    return content
