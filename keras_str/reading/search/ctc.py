"""CTC's frames as a tree of texts: prefix search (Graves 2012, section 7.5.2)."""

from typing import NamedTuple

import numpy as np

from keras_str.reading.search.alphabet import Alphabet
from keras_str.reading.search.beam import END, TINY
from keras_str.reading.search.paths import softmax


class Prefixes(NamedTuple):
    """`(frames + 1, prefixes)`: P(the first t frames spell the prefix), by their last one."""

    on_symbol: np.ndarray
    on_blank: np.ndarray
    last: np.ndarray


class CTCScorer:
    """`logits` is `(frames, classes)`; `positions` is each frame's `(x, y)`."""

    def __init__(self, logits: np.ndarray, positions: np.ndarray, alphabet: Alphabet) -> None:
        self.frames = alphabet.merge(softmax(logits.astype(np.float64)))
        self.positions, self.max_length = positions, len(logits)

    def start(self) -> Prefixes:
        on_blank = np.concatenate([[1], self.frames[:, END].cumprod()])[:, None]
        return Prefixes(np.zeros_like(on_blank), on_blank, np.array([END]))

    def continuations(self, state: Prefixes) -> np.ndarray:
        either = state.on_symbol + state.on_blank
        scores = either[:-1].T @ self.frames
        # A repeated symbol needs a blank between the two.
        repeats = (state.on_blank[:-1] * self.frames[:, state.last]).sum(axis=0)
        scores[np.arange(len(scores)), state.last] = repeats
        scores[:, END] = either[-1]
        return scores

    def advance(self, state: Prefixes, parents: np.ndarray, symbols: np.ndarray) -> Prefixes:
        differs = state.last[parents] != symbols
        ready = state.on_blank[:, parents] + state.on_symbol[:, parents] * differs
        on_symbol = _carried(ready, self.frames[:, symbols])
        return Prefixes(on_symbol, _carried(on_symbol, self.frames[:, END, None]), symbols)

    def describe(self, symbols: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Each symbol's probability and position, at its first frame in the likeliest alignment."""
        path = np.zeros(2 * len(symbols) + 1, int)
        path[1::2] = symbols
        costs = np.log(self.frames[:, path] + TINY)
        may_skip = np.concatenate([[False, False], path[2:] != path[:-2]])[: len(path)]
        best = np.where(np.arange(len(path)) < 2, costs[0], -np.inf)
        steps_back = []
        for cost in costs[1:]:
            padded = np.concatenate([[-np.inf, -np.inf], best])
            options = np.stack([best, padded[1:-1], np.where(may_skip, padded[:-2], -np.inf)])
            steps_back.append(options.argmax(axis=0))
            best = options.max(axis=0) + cost
        places = [len(path) - 1 - int(best[::-1][:2].argmax())]
        for back in reversed(steps_back):
            places.append(places[-1] - back[places[-1]])
        frames = np.searchsorted(places[::-1], np.arange(1, len(path), 2)).clip(max=len(costs) - 1)
        return self.frames[frames, list(symbols)], self.positions[frames]


def _carried(arriving: np.ndarray, staying: np.ndarray) -> np.ndarray:
    """`x[0] = 0` and `x[t + 1] = (x[t] + arriving[t]) * staying[t]`, without a loop over frames."""
    costs = np.log(staying + TINY)
    total = costs.cumsum(axis=0)
    with np.errstate(divide="ignore"):
        sums = np.logaddexp.accumulate(np.log(arriving[:-1]) - total + costs, axis=0)
    return np.concatenate([np.zeros_like(arriving[:1]), np.exp(sums + total)])
