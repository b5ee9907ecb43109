"""Cut the words of scanned pages, and runs of them along a line, as samples for a recogniser.

python -m recipe.cut_pages DATA/pages/train/forms OUT

The pages are laid out as for `pack_pages`. OUT/loose gets the samples whose spaces and
punctuation are in doubt, as where FUNSD writes 9/3/92 as `9/ 3/ 92`. OUT/exact gets the rest.
"""

import sys
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby, pairwise
from pathlib import Path
from random import Random

import numpy as np

from keras_str.data.datasets import Dataset
from keras_str.data.records.pack import readable
from keras_str.data.records.shards import write_records
from keras_str.data.sample import Box, Photo, Sample
from keras_str.images.decoding import open_image
from recipe.pack_pages import with_lines

UNREAD = "<unk>"
LONGEST = 60
# In heights, between two boxes. A typewriter's comma has room beside it that is no space.
LEAST_SPACE, LEAST_SPACE_BY_A_SIGN, WIDEST_GAP = 0.15, 0.45, 3.0


def runs_of(line: Sequence[Box], rng: Random) -> list[Sequence[Box]]:
    """Each word, and twice as many runs of words at most."""
    spans = list(combinations(range(len(line) + 1), 2))
    runs = [run for start, end in spans if _is_readable(run := line[start:end])]
    longer = [run for run in runs if len(run) > 1]
    words = [run for run in runs if len(run) == 1]
    return words + rng.sample(longer, min(len(longer), 2 * len(words)))


def cut_runs(page: Photo, rng: Random) -> Iterator[tuple[Sample, bool]]:
    """Each sample, with margins like a detector's, and whether its label is exact."""
    pixels = np.asarray(open_image(page.image).convert("L"))
    for line, boxes in groupby(page.boxes, lambda box: box.line):
        for run in runs_of(list(boxes), rng) if line is not None else ():
            start, end = _bounds(run)
            margins = (end - start)[1] * np.array([rng.uniform(0, m) for m in (0.3, 0.2) * 2])
            left, top = (start - margins[:2]).round().clip(0).astype(int)
            right, bottom = (end + margins[2:]).round().astype(int)
            yield Sample(page.name, pixels[top:bottom, left:right], _label(run)), _is_exact(run)


def _label(run: Sequence[Box]) -> str:
    return " ".join(box.text or UNREAD for box in run)


def _bounds(run: Sequence[Box]) -> tuple[np.ndarray, np.ndarray]:
    points = np.concatenate([box.points for box in run])
    return points.min(axis=0), points.max(axis=0)


def _gaps(run: Sequence[Box]) -> list[float]:
    height = np.ptp(_bounds(run), axis=0)[1]
    return [(b.points[:, 0].min() - a.points[:, 0].max()) / height for a, b in pairwise(run)]


def _is_readable(run: Sequence[Box]) -> bool:
    """Not if it stands on its side, or wanders so far that the crop would show another line."""
    label, (width, height) = _label(run), np.ptp(_bounds(run), axis=0)
    is_level = 0 < height <= 1.4 * max(np.ptp(box.points[:, 1]) for box in run)
    fits = UNREAD not in label and len(label) <= LONGEST and width > 0.2 * height * len(label)
    return fits and is_level and all(-0.5 < gap < WIDEST_GAP for gap in _gaps(run))


def _is_exact(run: Sequence[Box]) -> bool:
    words = _label(run).split()
    by_letters = [(before[-1] + after[0]).isalnum() for before, after in pairwise(words)]
    least = np.where(by_letters, LEAST_SPACE, LEAST_SPACE_BY_A_SIGN)
    return len(words) == len(run) and bool(np.all(_gaps(run) >= least))


def main(pages: str, out: str) -> None:
    rng = Random(0)
    cut = [pair for page in Dataset(pages).photos() for pair in cut_runs(with_lines(page), rng)]
    rng.shuffle(cut)
    for name, wanted in (("exact", True), ("loose", False)):
        samples = [sample for sample, is_exact in cut if is_exact == wanted]
        write_records(readable(samples, None), Path(out) / name)
        print(f"{name}: {len(samples):,} samples")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 3 else sys.exit(__doc__)
