"""Starting a model from another's weights, though its stages, charset or input size differ."""

import logging
from collections import defaultdict
from typing import Any

import numpy as np

from keras_str.errors import ConfigError
from keras_str.layers.decoders.base import Decoder
from keras_str.layers.decoders.ctc import CTCDecoder
from keras_str.layers.encoders.compact import CompactEncoder
from keras_str.layers.sequences.transformer import Transformer
from keras_str.model.detector import Detector
from keras_str.model.network import Network
from keras_str.model.recognizer import Recognizer
from keras_str.text.charset import plain_letter

# With these at zero, a residual block passes its input on.
BLOCK_ENDS = ("_conv2_norm/gamma", "merge/kernel", "narrow/kernel")
log = logging.getLogger(__name__)


def transfer_weights(source: Network, target: Network) -> None:
    """Copy every stage that fits, and log those that do not. They keep their random weights.

    Each known character keeps its weights, wherever it now stands. A CTC decoder can start from the
    extra CTC head of an attention decoder, and an encoder or a sequence model from the first blocks
    of a deeper one. A deeper `compact` encoder or transformer starts with added blocks that change
    nothing.
    """
    if isinstance(target, Detector):
        if any(getattr(source.config, k) != getattr(target.config, k) for k in ("width", "blocks")):
            raise ConfigError(
                f"the initial detector is {source.config!r}, which cannot start "
                f"{target.config!r}; pass init=null to start from nothing"
            )
        matches = zip(_namesakes(source.weights, target.weights), target.weights, strict=True)
        target.set_weights([np.array(own if old is None else old) for old, own in matches])
        if target.config.lines and not source.config.lines:
            target.decoder.start_lines_as_words()
        return
    kept, fresh = [], []
    for name, stage in target.parts.items():
        if (weights := _starting_weights(name, source, target)) is not None:
            stage.set_weights(weights)
            kept.append(name)
        elif name == "early_exit":
            fresh.append(name)
        else:
            old, new = (getattr(model.config, name).name for model in (source, target))
            cause = f"{new} of another size" if old == new else f"{new}, was {old}"
            fresh.append(f"{name} ({cause})")
    if not kept:
        raise ConfigError(f"no stage of the initial model fits this one's: {', '.join(fresh)}")
    if fresh:
        log.warning("kept: %s; untrained: %s", ", ".join(kept), ", ".join(fresh))
    if source.line_head is not None and target.line_head is not None:
        weights = source.line_head.get_weights()
        if _have_shapes_of(weights, target.line_head.weights):
            target.line_head.set_weights(weights)


def _starting_weights(name: str, source: Recognizer, target: Recognizer) -> list[np.ndarray] | None:
    """For the target's stage of this name, or None if the source's does not fit it."""
    stage = target.parts[name]
    origin: Any = source.parts.get(name)
    weights = origin.weights if type(origin) is type(stage) else []
    if type(stage) is CTCDecoder and getattr(source.config.decoder, "ctc_weight", None):
        weights = origin.ctc_classifier.weights
    if name in ("encoder", "sequence") and len(weights) > len(stage.weights):
        weights = [old for old in _namesakes(weights, stage.weights) if old is not None]
    elif isinstance(stage, CompactEncoder | Transformer) and len(weights) < len(stage.weights):
        weights = _deepened(weights, stage.weights)
    if len(weights) != len(stage.weights):
        return None
    by_class = stage.class_axes() if isinstance(stage, Decoder) else {}
    arrays: list[Any] = [
        _reorder(np.array(old), new.numpy(), *by_class[id(new)], source, target)
        if id(new) in by_class
        else _refit(np.array(old), tuple(new.shape))
        for old, new in zip(weights, stage.weights, strict=True)
    ]
    return arrays if _have_shapes_of(arrays, stage.weights) else None


def _have_shapes_of(arrays: list[Any], weights: list[Any]) -> bool:
    pairs = zip(arrays, weights, strict=True)
    return all(array is not None and array.shape == tuple(new.shape) for array, new in pairs)


def _namesakes(old: list[Any], new: list[Any]) -> list[Any]:
    """For each new weight, the first unused old one of the same layer and name, or None."""
    by_name = defaultdict(list)
    for weight in old:
        by_name[tuple(weight.path.split("/")[-2:])].append(weight)
    matches = (by_name[tuple(weight.path.split("/")[-2:])] for weight in new)
    return [match.pop(0) if match else None for match in matches]


def _deepened(old: list[Any], new: list[Any]) -> list[Any]:
    """The old weights among the added blocks' own, or just the old if some have no place."""
    matches = _namesakes(old, new)
    if not old or sum(match is not None for match in matches) < len(old):
        return old
    added = (np.zeros(own.shape) if own.path.endswith(BLOCK_ENDS) else own for own in new)
    return [own if match is None else match for match, own in zip(matches, added, strict=True)]


def _reorder(
    old: np.ndarray, new: np.ndarray, axis: int, first: int, source: Recognizer, target: Recognizer
) -> np.ndarray | None:
    """`first` is the index of class 0 along `axis`. Entries around the characters stay in order."""
    old, new = np.moveaxis(old, axis, 0), np.moveaxis(new, axis, 0).copy()
    old_end, new_end = (first + 1 + len(model.charset) for model in (source, target))
    if old.shape[1:] != new.shape[1:] or len(old) - old_end != len(new) - new_end:
        return None
    new[: first + 1], new[new_end:] = old[: first + 1], old[old_end:]
    # A new character starts as an average one, or halfway to its plain letter, and so is never
    # the likeliest at first.
    average, spread = old[first + 1 : old_end].mean(axis=0), 0.1
    for index, char in enumerate(target.charset.characters, start=first + 1):
        known = source.charset.classes.get(char)
        plain = source.charset.classes.get(plain_letter(char))
        start = (average + old[first + plain]) / 2 if plain else average
        new[index] = old[first + known] if known else start + spread * new[index]
    return np.moveaxis(new, 0, axis)


def _refit(old: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Stretch a kernel that spans the image's height, or that takes its colour channels."""
    if old.ndim == len(shape) == 4 and (
        old.shape[2] == shape[2] or {old.shape[2], shape[2]} == {1, 3}
    ):
        for axis in (0, 2):
            have, want = old.shape[axis], shape[axis]
            if have != want:  # each old entry is shared among the new ones that overlap it
                shares = np.repeat(np.eye(have), want, axis=0).reshape(want, have, have).sum(axis=1)
                old = np.moveaxis(np.tensordot(shares / want, old, (1, axis)), 0, axis)
    return old
