"""A pattern in typed order, for a decoder that meets right-to-left text from its end."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from keras_str.reading.search.beam import END
from keras_str.reading.search.constraints import Pattern
from keras_str.text.direction import kind_of, reordered


class Node(NamedTuple):
    """The pattern's states from which the text up to its last leftward letter leads to an end, and
    those that the number or Latin word since may have reached."""

    seen: str
    settled: int
    behind: frozenset[Any]
    ahead: frozenset[Any]


class LeftwardPattern:
    """Numbers and Latin words run the other way, so they are placed once they have ended."""

    def __init__(self, pattern: str, forward: Pattern, allowed: Mapping[str, int]) -> None:
        self._pattern, self._allowed, self.shortest = pattern, allowed, forward.shortest
        self._next = {
            char: {state: edges[s] for state, edges in forward.edges.items() if s in edges}
            for char, s in allowed.items()
        }
        self._anywhere = frozenset(forward.live)
        used = [char for char, steps in self._next.items() if steps]
        self._letter = next(char for char in used if kind_of(char) in "RA")
        self._has_latin = "L" in map(kind_of, used)
        reached = {forward.start}
        for _ in forward.edges:
            reached |= {s for c in used if kind_of(c) not in "RA" for s in self._after(c, reached)}
        self._needs_letter = reached.isdisjoint(forward.finals)
        self.start = Node("", 0, frozenset(forward.finals), self._anywhere)

    def moves(self, node: Node, room: int) -> Mapping[int, Any]:
        moves: dict[int, Any] = {}
        for char, symbol in self._allowed.items() if room > 0 else ():
            seen, kind = node.seen + char, kind_of(char)
            # A space ends a number, but may stand within a Latin phrase or a line of numbers alone.
            ends_run = kind == "O" and not self._has_latin and (node.settled or self._needs_letter)
            if kind in "RA" or ends_run:
                letters = self._letter * len(seen) * 3  # so that it runs from the right
                typed = reordered(seen[node.settled :] + letters, self._allowed)
                if behind := self._before(typed[len(seen) * 3 :], node.behind):
                    moves[symbol] = Node(seen, len(seen), behind, self._anywhere)
            elif kind in "LN":
                if ahead := self._after(char, node.ahead):
                    moves[symbol] = node._replace(seen=seen, ahead=ahead)
            elif self._next[char] or reordered(f"א{char}", self._allowed)[0] != char:
                moves[symbol] = node._replace(seen=seen, ahead=self._anywhere)
        if re.fullmatch(self._pattern, reordered(node.seen, self._allowed)):
            moves[END] = None
        return moves

    def _before(self, text: str, states: frozenset[Any]) -> frozenset[Any]:
        for char in reversed(text):
            states = frozenset(a for a, b in self._next[char].items() if b in states)
        return states

    def _after(self, char: str, states: Iterable[Any]) -> frozenset[Any]:
        return self._anywhere.intersection(map(self._next[char].get, states))
