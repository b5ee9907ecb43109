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


def frame_shares(probabilities: np.ndarray, path: np.ndarray) -> np.ndarray:
    """For each frame of a CTC path, the chance of a class that leaves its text as it is.

    Their product is `keras_str.layers.decoders.ctc.text_probability`, for any path.
    """
    padded, frames = np.concatenate([[0], path, [0]]), np.arange(len(path))
    before, after = padded[:-2], padded[2:]
    spare = ((path == before) | (path == after) | (path == 0)) & (before != after)
    # In a spare frame, its own class is one of these three, and only a blank can be there twice.
    harmless = probabilities[frames, before].astype(float) + probabilities[frames, after]
    harmless += probabilities[:, 0] * (before * after > 0)
    return np.minimum(np.where(spare, harmless, probabilities[frames, path]), 1)
