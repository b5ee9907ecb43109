"""The parts of a level that are worth a finer look."""

from collections.abc import Iterator

import numpy as np

# In pixels: parts are made of whole blocks, and reach so many blocks beyond what they are for.
BLOCK, REACH = 16, 2
Part = tuple[int, int, int, int]


def parts_around(mask: np.ndarray, cell: int) -> list[Part]:
    """Boxes (top, bottom, left, right) in pixels that hold every true cell and do not overlap."""
    blocks = np.zeros([-(-side * cell // BLOCK) for side in mask.shape], bool)
    rows, columns = np.nonzero(mask)
    blocks[rows * cell // BLOCK, columns * cell // BLOCK] = True
    for _ in range(REACH):
        for view in (blocks, blocks.T):
            view[1:] |= view[:-1].copy()
            view[:-1] |= view[1:].copy()
    return [(a * BLOCK, b * BLOCK, c * BLOCK, d * BLOCK) for a, b, c, d in _islands(blocks, 0, 0)]


def _islands(mask: np.ndarray, top: int, left: int) -> Iterator[Part]:
    """Cuts along empty rows and columns until none is left."""
    rows, columns = (
        np.flatnonzero(np.diff(mask.any(axis), prepend=False, append=False)).reshape(-1, 2).tolist()
        for axis in (1, 0)
    )
    for a, b in rows:
        for c, d in columns:
            if len(rows) == len(columns) == 1:
                yield top + a, top + b, left + c, left + d
            else:
                yield from _islands(mask[a:b, c:d], top + a, left + c)
