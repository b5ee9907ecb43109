"""Where each of a checkpoint's tensors goes."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from keras_str.clova.checkpoint import ATTENTION, ENCODER, LOCALISER, StateDict
from keras_str.model.recognizer import Recognizer

GATED_PARTS = {
    "feed": "wf_u",
    "feed_gate": "wgf_u",
    "recurrent": "wr_x",
    "recurrent_gate": "wgr_x",
    "start_norm": "BN_x_init",
}
GATED_NORMS = {
    "feed": "fu",
    "feed_gate": "gfu",
    "recurrent": "rx",
    "recurrent_gate": "grx",
    "gated": "Gx",
}


def copy_weights(checkpoint: StateDict, model: Recognizer) -> None:
    if model.rectifier is not None:
        _copy_network(checkpoint, model.rectifier.localiser, LOCALISER, _localiser_key)
        _copy_layer(checkpoint, model.rectifier.head, LOCALISER + "localization_fc2")
    key_of = {"vgg": _vgg_key, "rcnn": _rcnn_key, "resnet": _resnet_key}[model.config.encoder.name]
    _copy_network(checkpoint, model.encoder.network, ENCODER, key_of)
    for index in range(2 if model.sequence is not None else 0):
        prefix, layer = f"SequenceModeling.{index}.", model.sequence.network.get_layer
        lstm = layer(f"lstm{index}")
        lstm.forward_layer.set_weights(_lstm(checkpoint, prefix + "rnn", "_l0"))
        lstm.backward_layer.set_weights(_lstm(checkpoint, prefix + "rnn", "_l0_reverse"))
        _copy_layer(checkpoint, layer(f"projection{index}"), prefix + "linear")
    if model.config.decoder.name == "ctc":
        _copy_layer(checkpoint, model.decoder.classifier, "Prediction")
    else:
        _copy_attention(checkpoint, model.decoder)


def _copy_attention(checkpoint: StateDict, decoder: Any) -> None:
    cell = decoder.cell
    for layer, key in ((cell.key, "i2h"), (cell.query, "h2h"), (cell.score, "score")):
        _copy_layer(checkpoint, layer, ATTENTION + key)
    # Their classes run start, end, characters; ours run end, characters, start.
    kernel, *rest = _lstm(checkpoint, ATTENTION + "rnn", "")
    kernel[-decoder.num_classes :] = np.roll(kernel[-decoder.num_classes :], -1, axis=0)
    cell.recurrent.set_weights([kernel, *rest])
    generator = (checkpoint[f"Prediction.generator.{part}"].T for part in ("weight", "bias"))
    decoder.classifier.set_weights([np.roll(tensor, -1, axis=-1) for tensor in generator])


def _lstm(checkpoint: StateDict, prefix: str, suffix: str) -> list[np.ndarray]:
    kernel, recurrent, *biases = (
        checkpoint[f"{prefix}.{part}{suffix}"]
        for part in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
    )
    return [kernel.T.copy(), recurrent.T, biases[0] + biases[1]]


def _copy_network(
    checkpoint: StateDict, network: Any, prefix: str, key_of: Callable[[str], str]
) -> None:
    for layer in network.layers:
        if layer.weights:
            _copy_layer(checkpoint, layer, prefix + key_of(layer.name))


def _copy_layer(checkpoint: StateDict, layer: Any, key: str) -> None:
    parts = ("weight", "bias", "running_mean", "running_var")[: len(layer.weights)]
    tensors = (checkpoint[f"{key}.{part}"] for part in parts)
    layer.set_weights([t.transpose(2, 3, 1, 0) if t.ndim == 4 else t.T for t in tensors])


def _numbered(name: str, positions: tuple[int, ...], first: int) -> str:
    """In a PyTorch `Sequential`, a convolution's batch norm comes right after it."""
    return str(positions[int(name[4]) - first] + name.endswith("_norm"))


def _localiser_key(name: str) -> str:
    return "localization_fc1.0" if name == "dense0" else f"conv.{_numbered(name, (0, 4, 8, 12), 0)}"


def _vgg_key(name: str) -> str:
    return _numbered(name, (0, 3, 6, 8, 11, 14, 18), 1)


def _rcnn_key(name: str) -> str:
    if name.startswith("conv"):
        return _numbered(name, (0, 9), 1)
    layer, part = 2 * int(name[5]) + 1, name[7:]
    if step := re.fullmatch(r"(\d+)_(\w+)_norm", part):
        return f"{layer}.GRCL.{step[1]}.BN_{GATED_NORMS[step[2]]}"
    return f"{layer}.{GATED_PARTS[part]}"


def _resnet_key(name: str) -> str:
    name = re.sub(r"^(layer\d)_(\d+)_", r"\1.\2.", name)
    name = name.replace("shortcut_norm", "downsample.1").replace("shortcut", "downsample.0")
    return re.sub(r"conv(\w+)_norm", r"bn\1", name)
