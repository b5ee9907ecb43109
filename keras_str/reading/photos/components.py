"""The connected components of a mask. OpenCV, which has this, would double a reading install."""

import numpy as np


def connected_components(mask: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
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
