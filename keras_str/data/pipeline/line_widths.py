"""Batches of lines come in a few widths, since XLA compiles the step again for each."""

import numpy as np

# A line may be squeezed or stretched this far to its batch's width. Any rest is padded.
SQUEEZE, STRETCH = 0.8, 1.3
# Each is about STRETCH / SQUEEZE times the last, so every line reaches one without padding.
WIDTHS = (64, 96, 160, 256, 416, 672, 1088, 1760, 2848, 4608, 7456, 12064, 19520, 31584)
# Lines are sorted by width within windows of this many batches.
WINDOW = 32


def group_lines(widths: np.ndarray, batch_size: int) -> tuple[np.ndarray, np.ndarray]:
    """An order that brings a window's lines of like width together, and each one's batch width.

    Sorting within windows, unlike buckets, keeps the number of batches and each one's place known.
    """
    order = np.argsort(widths, kind="stable")
    batches = np.split(order, range(batch_size, len(order), batch_size))
    # Narrow and wide batches take turns, and one that is not full stays last.
    turns = sorted(range(len(batches)), key=lambda i: (-len(batches[i]), i * 13 % WINDOW))
    shared = [[batch_width(widths[batches[i]].max())] * len(batches[i]) for i in turns]
    return np.concatenate([batches[i] for i in turns]), np.concatenate(shared, dtype=np.int64)


def batch_width(widest: int) -> int:
    return next(width for width in WIDTHS if width >= SQUEEZE * widest)
