"""An allow-list, pattern or lexicon as a table of states, which a graph can hold."""

from typing import Any, NamedTuple

import numpy as np

from keras_str.errors import ConfigError
from keras_str.reading.search.beam import END
from keras_str.reading.search.leftward import LeftwardPattern
from keras_str.reading.search.search import Search

UNLIMITED = 10**6


class StateTable(NamedTuple):
    """An automaton over the symbols of a search. State 0 is the start.

    Attributes:
        firsts: The edges of state `s` are those from `firsts[s]` to `firsts[s + 1]`.
        symbols, targets: Each edge's. A state's first edge has symbol 0, and leads back to it.
        distances: How many characters each state still needs.
        classes: `(symbols, n)`: the model's classes for each symbol, then -1.
        words: For a lexicon, the word that ends at each state, or "".
    """

    firsts: np.ndarray
    symbols: np.ndarray
    targets: np.ndarray
    distances: np.ndarray
    classes: np.ndarray
    words: list[str]


def state_table(search: Search) -> StateTable:
    constraint = search.constraints[0]
    if isinstance(constraint, LeftwardPattern):
        raise ConfigError(
            "an export cannot hold a pattern that takes right-to-left letters; "
            "use --allow or --lexicon, or pass the pattern when reading"
        )
    nodes: list[Any] = [constraint.start]
    numbers, firsts, edges, finals = {constraint.start: 0}, [0], [], []
    for state, node in enumerate(nodes):  # which grows meanwhile
        edges.append((END, state))
        for symbol, after in constraint.moves(node, UNLIMITED).items():
            if symbol == END:
                finals.append(state)
                continue
            if after not in numbers:
                numbers[after] = len(nodes)
                nodes.append(after)
            edges.append((symbol, numbers[after]))
        firsts.append(len(edges))
    symbols, targets = np.array(edges, np.int32).T
    return StateTable(
        np.array(firsts, np.int32),
        symbols,
        targets,
        _distances(np.array(firsts), targets, finals),
        _classes_by_symbol(search.alphabet.symbol_of_class),
        [search.words.get(node, "") for node in nodes] if search.has_lexicon else [],
    )


def _distances(firsts: np.ndarray, targets: np.ndarray, finals: list[int]) -> np.ndarray:
    distances = np.full(len(firsts) - 1, UNLIMITED, np.int32)
    distances[finals] = 0
    while ((nearer := np.minimum.reduceat(distances[targets], firsts[:-1]) + 1) < distances).any():
        distances = np.minimum(distances, nearer)
    return distances


def _classes_by_symbol(symbol_of_class: np.ndarray) -> np.ndarray:
    table = np.full((symbol_of_class.max() + 1, np.bincount(symbol_of_class).max()), -1, np.int32)
    for index, symbol in enumerate(symbol_of_class):
        table[symbol, table[symbol].argmin()] = index
    return table
