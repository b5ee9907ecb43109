"""The connected patches of a mask. OpenCV, which has this, would double a reading install."""

from collections.abc import Iterator

import numpy as np

# In pixels: parts are made of whole blocks, and reach so many blocks beyond what they are for.
BLOCK, REACH = 16, 2
Part = tuple[int, int, int, int]


def patches(mask: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The rows and columns of each group of true cells that share edges."""
    stride = mask.shape[1] + 1  # a false column keeps the rows apart
    cells = np.flatnonzero(np.pad(mask, ((0, 0), (0, 1))))
    if not cells.size:
        return []
    is_first = np.diff(cells, prepend=-2) > 1
    run_of = np.cumsum(is_first) - 1
    starts, ends = cells[is_first], cells[np.roll(is_first, -1)]

    # Each run touches a stretch of the runs in the row below.
    first = np.searchsorted(ends, starts + stride)
    counts = np.searchsorted(starts, ends + stride, "right") - first
    upper = np.repeat(np.arange(len(starts)), counts)
    lower = np.arange(len(upper)) + np.repeat(first - np.cumsum(counts) + counts, counts)

    root = np.arange(len(starts))
    while (root[upper] != root[lower]).any():
        pairs = np.stack([root[upper], root[lower]])
        np.minimum.at(root, pairs.max(axis=0), pairs.min(axis=0))
        while (root != root[root]).any():
            root = root[root]
    order = np.argsort(owners := root[run_of], kind="stable")
    groups = np.split(cells[order], np.flatnonzero(np.diff(owners[order])) + 1)
    return [np.divmod(group, stride) for group in groups]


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
