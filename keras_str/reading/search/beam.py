"""The search that serves beams, lexicons and constraints alike."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

END = 0
TINY = 1e-300


class Scorer(Protocol):
    """A decoder as a tree of texts. Its state describes several prefixes at once."""

    max_length: int

    def start(self) -> Any: ...

    def continuations(self, state: Any) -> np.ndarray:
        """`(prefixes, symbols)`: P(text starts with prefix + symbol); at END, P(text is prefix)."""

    def advance(self, state: Any, parents: np.ndarray, symbols: np.ndarray) -> Any: ...

    def describe(self, symbols: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]: ...


class Constraint(Protocol):
    """An automaton over symbols."""

    start: Any

    def moves(self, node: Any, room: int) -> Mapping[int, Any]:
        """The symbols that may follow, END included, with at most `room` more characters."""


class Hypothesis(NamedTuple):
    probability: float
    symbols: tuple[int, ...]


def beam_search(
    scorer: Scorer, constraint: Constraint, width: int, count: int = 1, floor: float = 0.0
) -> list[Hypothesis]:
    """The `count` likeliest texts that the constraint accepts, best first.

    A prefix is at least as likely as any text that starts with it. So prefixes below `floor`, or
    below the texts found so far, are dropped without loss; only `width` makes the search inexact.
    """
    state = scorer.start()
    prefixes: list[tuple[int, ...]] = [()]
    nodes = [constraint.start]
    found: list[Hypothesis] = []
    for room in range(scorer.max_length, -1, -1):
        probabilities = np.maximum(scorer.continuations(state), TINY)
        moves = [constraint.moves(node, room) for node in nodes]
        allowed = np.zeros(probabilities.shape, bool)
        for row, options in enumerate(moves):
            allowed[row, list(options)] = True
        found += [
            Hypothesis(float(probabilities[row, END]), prefixes[row])
            for row in np.flatnonzero(allowed[:, END])
        ]
        found = sorted(found, reverse=True)[:count]
        if len(found) == count:
            floor = max(floor, found[-1].probability)
        allowed[:, END] = False
        parents, symbols = np.nonzero(allowed & (probabilities >= floor))
        if not room or not len(parents):
            break
        kept = np.argsort(-probabilities[parents, symbols], kind="stable")[:width]
        parents, symbols = parents[kept], symbols[kept]
        pairs = list(zip(parents.tolist(), symbols.tolist(), strict=True))
        prefixes = [(*prefixes[parent], symbol) for parent, symbol in pairs]
        nodes = [moves[parent][symbol] for parent, symbol in pairs]
        state = scorer.advance(state, parents, symbols)
    return found
