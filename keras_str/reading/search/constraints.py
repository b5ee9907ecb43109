"""What a search may read: any text, a pattern's texts, or a lexicon's words."""

import functools
import logging
import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from typing import Any

from keras_str.errors import ConfigError
from keras_str.reading.search.alphabet import Alphabet
from keras_str.reading.search.beam import END

MAX_PATTERN_LENGTH = 1000
RANGE = re.compile(r"[0-9]-[0-9]|[a-z]-[a-z]|[A-Z]-[A-Z]")
log = logging.getLogger(__name__)


class AnyText:
    start = None

    def __init__(self, symbols: Iterable[int]) -> None:
        self._moves = dict.fromkeys([END, *symbols])

    def moves(self, node: Any, room: int) -> Mapping[int, Any]:
        return self._moves


class Pattern:
    """A regular expression as an automaton, restricted to the `allowed` characters."""

    def __init__(self, pattern: str, allowed: Mapping[str, int], backward: bool = False) -> None:
        machine = _automaton(pattern).reversed() if backward else _automaton(pattern)
        self.start = machine.initial
        self.edges = {
            node: {
                symbol: edges[key]
                for char, symbol in allowed.items()
                if (key := machine.alphabet[char]) in edges
            }
            for node, edges in machine.map.items()
        }
        # How many characters each node still needs, so that the beam holds no hopeless prefix.
        self._distance, reached = dict.fromkeys(machine.finals, 0), set(machine.finals)
        for distance in range(1, len(self.edges) + 1):
            before = {node for node, edges in self.edges.items() if reached & set(edges.values())}
            reached = before - self._distance.keys()
            self._distance |= dict.fromkeys(reached, distance)
        if self.start not in self._distance:
            raise ConfigError(
                f"the pattern {pattern!r} matches no text of the characters that may be read"
            )
        self.shortest = self._distance[self.start]
        self.finals, self.live = set(machine.finals), set(self._distance)

    def moves(self, node: Any, room: int) -> Mapping[int, Any]:
        edges = self.edges.get(node, {})
        moves = {s: after for s, after in edges.items() if self._distance.get(after, room) < room}
        return moves | {END: None} if self._distance[node] == 0 else moves


class PrefixTree:
    """A lexicon's prefix tree (RARE, section 3.4). Sorted keys stand in for it: a node is a prefix.

    A key is a word with each symbol written as one character.
    """

    start = ""

    def __init__(self, keys: Iterable[str]) -> None:
        self._keys = sorted(keys)
        self._children = functools.lru_cache(100_000)(functools.partial(_children, self._keys))

    def moves(self, node: str, room: int) -> Mapping[int, Any]:
        return self._children(node)


def _children(keys: list[str], prefix: str) -> dict[int, Any]:
    children, index = {}, bisect_left(keys, prefix)
    while index < len(keys) and keys[index].startswith(prefix):
        symbol = ord(keys[index][len(prefix)]) if keys[index] != prefix else END
        children[symbol] = prefix + chr(symbol)
        index = bisect_left(keys, prefix + chr(symbol + 1), index)
    return children


def allowed_symbols(alphabet: Alphabet, allow: str | None) -> dict[str, int]:
    if allow is None:
        return {c: symbol for c, symbol in alphabet.symbols.items() if c not in alphabet.plain}
    if not allow:
        raise ConfigError("allow: is empty")
    if (span := RANGE.search(allow)) and span[0][0] < span[0][2]:
        advice = f"list them all, or use the pattern '[{span[0]}]+'"
        log.warning("allow takes %r as three characters, not as a range; %s", span[0], advice)
    if unknown := "".join(char for char in allow if char not in alphabet.symbols):
        raise ConfigError(f"allow: the model cannot read {unknown!r}")
    return {char: alphabet.symbols[char] for char in allow}


def pattern_characters(pattern: str, characters: Iterable[str]) -> set[str]:
    """Those that it can match somewhere."""
    machine = _automaton(pattern)
    used = {key for state, edges in machine.map.items() for key in edges}
    return {char for char in characters if machine.alphabet[char] in used}


@functools.lru_cache(maxsize=32)
def _automaton(pattern: str) -> Any:
    import interegular

    # The whole text must match, so anchors at the ends say nothing more.
    plain = re.sub(r"^\^|(?<!\\)\$$", "", pattern)
    counts = [int(count) for count in re.findall(r"[{,](\d+)(?=[,}])", plain)]
    if len(plain) + sum(counts) > MAX_PATTERN_LENGTH:
        raise ConfigError(
            f"the pattern is longer than the limit of {MAX_PATTERN_LENGTH}, repeats included"
        )
    try:
        re.compile(pattern)
        return interegular.parse_pattern(plain).to_fsm()
    except Exception as error:  # on what it does not support, the library raises anything
        raise ConfigError(
            f"the pattern {pattern!r} cannot be used, or has a feature beyond classes, groups, "
            f"choices and repeats ({error})"
        ) from error
