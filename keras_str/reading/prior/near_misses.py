"""A greedy reading's near alternatives: its path with one or two steps given to a runner-up.

`graph.near_misses` is the same rule in a graph.
"""

from collections import defaultdict
from itertools import combinations, groupby, pairwise, takewhile

import numpy as np

from keras_str.reading.prior.word_prior import WordPrior
from keras_str.reading.search.paths import frame_shares
from keras_str.text.charset import Charset

MOST_SWAPS, FAINTEST = 8, 0.005
# A word whose own path is this likely stays as it is.
PATH_THRESHOLD = 0.95
# A runner-up's odds against the greedy class, its step, and its class.
Swap = tuple[float, int, int]


def path_with_prior(
    probabilities: np.ndarray, charset: Charset, is_ctc: bool, prior: WordPrior
) -> tuple[np.ndarray, float]:
    """The class of each step once every word has been weighed, and the probability's factor."""
    path, space = probabilities.argmax(axis=1), charset.classes.get(" ", -1)
    gain = _restore_spaces(path, probabilities, charset, prior) if is_ctc and space > 0 else 1.0
    own = probabilities[np.arange(len(path)), path]
    # What the confidence was multiplied from. A gain over anything less would add up along a line.
    shares = frame_shares(probabilities, path) if is_ctc else own
    odds = probabilities / own[:, None]
    if not is_ctc:  # an early end would drop the rest of the text at no cost
        odds[:-2, 0] = 0
    for word in _words(path, space):
        if own[word].prod() >= PATH_THRESHOLD:
            continue
        swaps = _swaps(path[word].tolist(), odds[word], space)
        spellings = _spellings(path[word].tolist(), swaps, charset, is_ctc)
        masses = np.array([sum(o for o, _ in ways) for ways in spellings.values()])
        masses *= shares[word].prod() / masses[0]
        texts = list(spellings)
        weighed = masses * prior.factors(texts)
        best = int(weighed.argmax())
        if masses[0] > 0 and texts[0] and texts[best]:
            # A barred word may still be the true one, and the farther misses hold words too.
            total = np.maximum(weighed, masses).sum() / min(masses.sum(), 1)
            gain *= weighed[best] / total / masses[0]
            path[word] = max(spellings[texts[best]])[1]
    return path, gain


def _words(path: np.ndarray, space: int) -> list[slice]:
    edges = [-1, *np.flatnonzero(path == space).tolist(), len(path)]
    return [slice(before + 1, end) for before, end in pairwise(edges)]


def _restore_spaces(
    path: np.ndarray, probabilities: np.ndarray, charset: Charset, prior: WordPrior
) -> float:
    """Part words that ran together, in a CTC `path`. Returns the probability's factor."""
    space, gain = charset.classes[" "], 1.0
    chances = np.where(path == 0, probabilities[:, space], 0)
    for word in _words(path, space):
        if chances[word].max(initial=0) < FAINTEST:
            continue
        frame = word.start + int(chances[word].argmax())
        left, right = (
            _spelt(side.tolist(), charset, True)
            for side in (path[word.start : frame], path[frame : word.stop])
        )
        parted, joined = chances[frame] * prior.parting(left, right), probabilities[frame, 0]
        if parted > joined:
            path[frame] = space
            gain *= parted / (parted + max(1 - chances[frame], 0)) / joined
    return gain


def _swaps(path: list[int], odds: np.ndarray, space: int) -> list[Swap]:
    """The likeliest runners-up, the space aside."""
    places = np.flatnonzero(odds > FAINTEST)
    found = (
        (ratio, *divmod(place, odds.shape[1]))
        for ratio, place in zip(odds.take(places).tolist(), places.tolist(), strict=True)
    )
    others = [(ratio, step, c) for ratio, step, c in found if c not in (path[step], space)]
    return sorted(others, reverse=True)[:MOST_SWAPS]


def _spellings(
    path: list[int], swaps: list[Swap], charset: Charset, is_ctc: bool
) -> dict[str, list[tuple[float, list[int]]]]:
    """By text, the greedy one first: each path that spells it, with its odds against the greedy."""
    pairs = (pair for pair in combinations(swaps, 2) if pair[0][1] != pair[1][1])
    spellings = defaultdict(list)
    for changes in [(), *zip(swaps), *pairs]:
        changed, chance = path.copy(), 1.0
        for ratio, step, runner_up in changes:
            changed[step], chance = runner_up, chance * ratio
        spellings[_spelt(changed, charset, is_ctc)].append((chance, changed))
    return spellings


def _spelt(path: list[int], charset: Charset, is_ctc: bool) -> str:
    return charset.decode([c for c, _ in groupby(path)] if is_ctc else takewhile(bool, path))
