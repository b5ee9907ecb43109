"""An attention decoder as a tree of texts."""

from typing import NamedTuple

import numpy as np

from keras_str.reading.runtimes.base import Arrays, Runtime
from keras_str.reading.search.alphabet import Alphabet
from keras_str.reading.search.paths import softmax


class Prefixes(NamedTuple):
    texts: list[tuple[int, ...]]
    probability: np.ndarray
    outputs: Arrays
    following: np.ndarray


class AttentionScorer:
    """`beginning` is what the signature `begin` gave for the image."""

    def __init__(
        self, runtime: Runtime, beginning: Arrays, alphabet: Alphabet, backward: bool = False
    ) -> None:
        self.runtime, self.beginning = runtime, beginning
        self.alphabet, self.backward = alphabet, backward
        self.max_length = runtime.config.max_length
        self._seen: dict[tuple[int, ...], tuple[np.ndarray, np.ndarray]] = {}

    def start(self) -> Prefixes:
        start_symbol = np.array([len(self.alphabet.charset) + 1])
        return self._step([()], np.ones(1), self.beginning["state"], start_symbol)

    def continuations(self, state: Prefixes) -> np.ndarray:
        return state.probability[:, None] * state.following

    def advance(self, state: Prefixes, parents: np.ndarray, symbols: np.ndarray) -> Prefixes:
        texts = [
            (*state.texts[p], s) for p, s in zip(parents.tolist(), symbols.tolist(), strict=True)
        ]
        probability = state.probability[parents] * state.following[parents, symbols]
        classes = self.alphabet.likeliest_classes(state.outputs["probabilities"][parents], symbols)
        return self._step(texts, probability, state.outputs["next_state"][parents], classes)

    def describe(self, symbols: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Each symbol's probability and position, for a text that the search has visited."""
        steps = [self._seen[symbols[:index]] for index in range(len(symbols))]
        scores = [following[symbol] for (following, _), symbol in zip(steps, symbols, strict=True)]
        return np.array(scores), np.array([position for _, position in steps]).reshape(-1, 2)

    def _step(
        self,
        texts: list[tuple[int, ...]],
        probability: np.ndarray,
        states: np.ndarray,
        classes: np.ndarray,
    ) -> Prefixes:
        outputs = self.runtime.call(
            "step",
            memory=self.beginning["memory"],
            state=states,
            symbols=classes.astype(np.int32),
            backward=np.array([self.backward], np.int32),
        )
        outputs["probabilities"] = softmax(outputs["logits"].astype(float))
        following, positions = self.alphabet.merge(outputs["probabilities"]), outputs["positions"]
        self._seen.update(zip(texts, zip(following, positions, strict=True), strict=True))
        return Prefixes(texts, probability, outputs, following)
