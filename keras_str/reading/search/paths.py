"""Reading off a path: one class for each step of a decoder."""

import numpy as np


def softmax(logits: np.ndarray) -> np.ndarray:
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def emitted(path: list[int], is_ctc: bool) -> list[int]:
    """The steps that write a character."""
    if is_ctc:
        return [step for step, c in enumerate(path) if c and (not step or c != path[step - 1])]
    return list(range([*path, 0].index(0)))


def text_probability(probabilities: np.ndarray, path: np.ndarray) -> float:
    """As `keras_str.layers.decoders.ctc.text_probability`, for any path."""
    return float(frame_shares(probabilities, path).prod())


def frame_shares(probabilities: np.ndarray, path: np.ndarray) -> np.ndarray:
    """For each frame of a CTC path, the chance of a class that leaves its text as it is."""
    padded, frames = np.pad(path, 1), np.arange(len(path))
    before, after = padded[:-2], padded[2:]
    spare = ((path == before) | (path == after) | (path == 0)) & (before != after)
    harmless = np.zeros(probabilities.shape, bool)
    for classes in (before, after, np.zeros_like(path)):
        harmless[frames, classes] = spare
    harmless[frames, path] = True
    return np.minimum(probabilities.sum(axis=1, where=harmless, dtype=float), 1)
