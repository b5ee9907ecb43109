"""Between the order in which text is typed, and the order in which it stands from left to right.

Unicode's bidirectional algorithm shows different texts alike, so it cannot be undone. This rule is
its own inverse, and agrees with it on words, numbers and punctuation. `direction_graph` is the
same rule in TensorFlow ops.
"""

import functools
import re
import unicodedata
from collections.abc import Container

MIRRORS = dict(zip("()[]{}<>«»‹›", ")(][}{><»«›‹", strict=True))
# L and R are letters, A an Arabic one, N a digit, C and S stand between digits, T beside them.
KINDS = {"L": "L", "R": "R", "AL": "A", "EN": "N", "AN": "N", "CS": "C", "ES": "S", "ET": "T"}
# The line runs from the right unless it has over this many other letters for each such one.
OUTNUMBERED = 3
# The first and last code points of the blocks that hold such scripts.
RIGHT_TO_LEFT = ((0x590, 0x8FF), (0xFB1D, 0xFEFF), (0x10800, 0x10FFF), (0x1E800, 0x1EFFF))
_MAY_RUN_LEFT = re.compile(f"[{''.join(f'{chr(a)}-{chr(b)}' for a, b in RIGHT_TO_LEFT)}]")
_NUMBER = r"T*N[NT]*(?:CT*N[NT]*)*"
_RUNS_RIGHT = re.compile(rf"(?=[^R]*L)T*[LN](?:[^R]*[LN])?T*|{_NUMBER}")
_RUNS_LEFT = re.compile(r"R(?:[^L]*R)?")


@functools.lru_cache(maxsize=65_536)
def kind_of(char: str) -> str:
    """One of `KINDS`' values, or O. A mark runs as its script does."""
    kind = unicodedata.bidirectional(char)
    if kind == "NSM":
        return "R" if _MAY_RUN_LEFT.match(char) else "L"
    return KINDS.get(kind, "O")


def has_right_to_left(text: str) -> bool:
    return any(kind_of(char) in "RA" for char in _MAY_RUN_LEFT.findall(text))


def runs_from_the_right(text: str) -> bool:
    kinds = list(map(kind_of, text))
    return 0 < OUTNUMBERED * (kinds.count("R") + kinds.count("A")) >= kinds.count("L")


def arrangement(text: str) -> tuple[list[int], list[bool]]:
    """For each place in the other order: its character's index, and whether that runs leftward."""
    order, leftward = list(range(len(text))), [False] * len(text)
    if not has_right_to_left(text):
        return order, leftward
    kinds = "".join(map(kind_of, text))
    # Among Arabic letters, a hyphen or a percent sign is no part of a number.
    kinds = kinds.translate(str.maketrans("AST", "ROO" if "A" in kinds else "RCT"))
    whole = runs_from_the_right(text)
    for start, end in [(0, len(text))] if whole else (m.span() for m in _RUNS_LEFT.finditer(kinds)):
        leftward[start:end] = [True] * (end - start)
        for run in _RUNS_RIGHT.finditer(kinds, start, end):
            span = slice(*run.span())
            order[span], leftward[span] = order[span][::-1], [False] * len(run[0])
        order[start:end], leftward[start:end] = order[start:end][::-1], leftward[start:end][::-1]
    return order, leftward


def reordered(text: str, known: Container[str] = MIRRORS) -> str:
    """Typed order to visual order, and back. A bracket turns round if its twin is `known`."""
    if not has_right_to_left(text):
        return text
    return "".join(
        mirrored(text[index], known) if turned else text[index]
        for index, turned in zip(*arrangement(text), strict=True)
    )


def mirrored(char: str, known: Container[str] = MIRRORS) -> str:
    twin = MIRRORS.get(char, char)
    return twin if twin in known else char
