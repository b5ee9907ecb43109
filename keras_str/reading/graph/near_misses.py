"""A greedy reading's near alternatives, weighed word by word."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
import tensorflow as tf

from keras_str.layers.decoders.ctc import frame_shares, greedy_tokens
from keras_str.reading.graph.frequencies import LONGEST_WORD
from keras_str.reading.graph.word_prior import GraphPrior
from keras_str.reading.prior.near_misses import FAINTEST, MOST_SWAPS, PATH_THRESHOLD
from keras_str.system.graph_ops import argmax, column, count, floats, ints, loop, places

# The two swaps that make each alternative. Swap 0 changes nothing.
PAIRS = np.array([(0, 0), *combinations(range(MOST_SWAPS + 1), 2)], np.int32).T
# A path and the factor of its probability.
Weighed = tuple[tf.Tensor, tf.Tensor]


def tokens_with_prior(probabilities: tf.Tensor, is_ctc: tf.Tensor, prior: GraphPrior) -> Weighed:
    """From `(steps, classes)` to the class that each step emits, and the probability's factor."""
    space = prior.config.charset.find(" ") + 1 or -1
    path, gain = argmax(probabilities, 1), tf.constant(1.0)
    steps, classes = tf.range(tf.shape(path)[0]), probabilities.shape[1]
    if space > 0:
        path, gain = _restore_spaces(path, probabilities, is_ctc, space, prior)
    own = tf.gather(tf.reshape(probabilities, (-1,)), steps * classes + path)
    shares = frame_shares(tf.expand_dims(probabilities, 0), tf.expand_dims(path, 0))
    shares = tf.where(is_ctc, tf.reshape(shares, (-1,)), own)
    # An attention decoder's early end would drop the rest of the text at no cost.
    may_be_blank = floats(is_ctc | (steps >= tf.shape(path)[0] - 2))

    def weigh(start: tf.Tensor, end: tf.Tensor) -> Weighed:
        odds = probabilities[start:end] / column(own[start:end])
        odds *= tf.maximum(column(may_be_blank[start:end]), np.float32(np.arange(classes) > 0))
        paths, masses = _alternatives(path[start:end], odds, space)
        tokens = _emitted(paths, is_ctc)
        words, lengths, same = _packed(tokens), count(tokens > 0, 1), _same_text(tokens, classes)
        greedy = tf.reduce_prod(shares[start:end])
        masses *= greedy / tf.reduce_sum(same[0] * masses)
        weighed = masses * prior.factors(words)
        best = argmax(pooled := tf.reduce_sum(same * weighed, 1))
        total = tf.reduce_sum(tf.maximum(weighed, masses)) / tf.minimum(tf.reduce_sum(masses), 1.0)
        stands = (greedy > 0) & (lengths[0] > 0) & (tf.gather(lengths, best) > 0)
        gain = tf.where(stands, tf.reduce_max(pooled) / total / greedy, 1.0)
        return tf.gather(paths, best * ints(stands)), gain

    path, more = _each_word(path, space, -tf.math.log(own), -np.log(PATH_THRESHOLD), weigh)
    return tf.reshape(_emitted(tf.expand_dims(path, 0), is_ctc), (-1,)), gain * more


def _restore_spaces(
    path: tf.Tensor, probabilities: tf.Tensor, is_ctc: tf.Tensor, space: int, prior: GraphPrior
) -> Weighed:
    chances = probabilities[:, space] * floats(is_ctc & (path < 1))

    def part(start: tf.Tensor, end: tf.Tensor) -> Weighed:
        word, frame = path[start:end], argmax(chances[start:end])
        side = tf.range(end - start) - frame
        parts = tf.stack([word, word * ints(side < 0), word * ints(side > 0)])
        chance, joined = tf.gather(chances, start + frame), probabilities[start + frame, 0]
        parted = chance * prior.parting(_packed(greedy_tokens(parts)))
        gain = tf.where(parted > joined, parted / (parted + 1 - chance) / joined, 1.0)
        return word + space * ints((parted > joined) & tf.equal(side, 0)), gain

    return _each_word(path, space, floats(chances >= FAINTEST), 0.5, part)


def _each_word(
    path: tf.Tensor,
    space: int,
    scores: tf.Tensor,
    threshold: float,
    change: Callable[[tf.Tensor, tf.Tensor], Weighed],
) -> Weighed:
    """Call `change` with the ends of each word whose steps' `scores` add up to over `threshold`."""
    ends, length = places(tf.equal(path, space)), tf.shape(path)[0]
    starts = tf.pad(ends + 1, [(1, 0)])[:-1]
    sums = tf.cumsum(tf.pad(scores, [(1, 0)]))
    is_chosen = tf.gather(sums, ends) - tf.gather(sums, starts) > np.float32(threshold)

    def changed() -> Weighed:
        chosen = places(is_chosen)

        def advance(state: tuple[tf.Tensor, ...]) -> tuple[tf.Tensor, ...]:
            index, new, gain = state
            start, end = (tf.gather(edges, tf.gather(chosen, index)) for edges in (starts, ends))
            word, factor = change(start, end)
            difference = tf.pad(word - path[start:end], [(start, length - end)])
            return index + 1, tf.reshape(new + difference, tf.shape(new)), gain * factor

        start = tf.constant(0), path, tf.constant(1.0)
        return loop(lambda state: state[0] < tf.shape(chosen)[0] - 1, advance, start)[1:]

    # LiteRT prepares a loop's body even for no turn at all.
    new, gain = tf.cond(count(is_chosen) > 0, changed, lambda: (path, tf.constant(1.0)))
    return tf.reshape(new, (-1,)), gain


def _alternatives(path: tf.Tensor, odds: tf.Tensor, space: int) -> tuple[tf.Tensor, tf.Tensor]:
    """`path` with none, one or two of its likeliest runners-up, and the odds of each against it."""
    classes = np.arange(odds.shape[1], dtype=np.int32)
    odds *= floats(tf.not_equal(column(path), classes)) * np.float32(classes != space)
    odds, swaps = tf.math.top_k(tf.pad(tf.reshape(odds, (-1,)), [(0, MOST_SWAPS)]), MOST_SWAPS)
    odds = tf.concat([[1.0], odds * floats(odds > FAINTEST)], 0)
    steps = tf.concat([[-1], swaps // len(classes)], 0)
    runners_up = tf.concat([[0], swaps % len(classes)], 0)
    paths = tf.expand_dims(path, 0)
    for swap in PAIRS:
        here = ints(tf.equal(column(tf.gather(steps, swap)), tf.range(tf.shape(path)[0])))
        paths += here * (column(tf.gather(runners_up, swap)) - paths)
    first, second = (tf.gather(steps, swap) for swap in PAIRS)
    apart = floats(tf.not_equal(first, second) | (first < 0))
    return paths, tf.gather(odds, PAIRS[0]) * tf.gather(odds, PAIRS[1]) * apart


def _emitted(paths: tf.Tensor, is_ctc: tf.Tensor) -> tf.Tensor:
    before_the_end = paths * ints(tf.cumsum(ints(paths < 1), 1) < 1)
    return tf.where(is_ctc, greedy_tokens(paths), before_the_end)


def _packed(tokens: tf.Tensor) -> tf.Tensor:
    """Each row's first `LONGEST_WORD` characters. Other steps go to a column that is cut off."""
    rows, written = tokens.shape[0], ints(tokens > 0)
    columns = tf.minimum(tf.cumsum(written, 1) - 1 + (1 - written) * 2 * LONGEST_WORD, LONGEST_WORD)
    cells = column(columns + column(tf.range(rows) * (LONGEST_WORD + 1)))
    packed = tf.scatter_nd(cells, tf.reshape(tokens, (-1,)), [rows * (LONGEST_WORD + 1)])
    return tf.reshape(packed, (rows, LONGEST_WORD + 1))[:, :LONGEST_WORD]


def _same_text(tokens: tf.Tensor, classes: int) -> tf.Tensor:
    """`(rows, rows)`: 1 for two rows that spell one text, as a hash of it tells."""
    salts = np.random.default_rng(0).integers(1, 2**24 // classes, 127, np.int32)
    hashes = tf.reduce_sum(tokens * tf.gather(salts, tf.cumsum(ints(tokens > 0), 1) % 127), 1)
    return floats(tf.equal(column(hashes), hashes))
