"""A beam search through a table of states, with a step for each of the decoder's.

`Reader` scores a CTC prefix over all frames at once. Here hypotheses advance frame by frame, and
those that meet are merged (Hannun et al. 2014).
"""

from typing import Any, NamedTuple

import numpy as np
import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.reading.graph.looks import Network
from keras_str.reading.graph.states import StateTable
from keras_str.reading.runtimes.base import HYPOTHESES
from keras_str.system.graph_ops import argmax, column, floats, ints, loop

# Several candidates may be one text, so more than a beam's are merged before it is cut.
CANDIDATES = 3 * HYPOTHESES
# Keeps a text that the model rules out above one that the table does.
FLOOR = 1e-15
# Of the hash that tells texts apart. Their product fits in 31 bits.
MULTIPLIER, MODULUS = 251, 8_388_593


class Beam(NamedTuple):
    """A row for each hypothesis, the likeliest first. `weights` times `scale` are probabilities."""

    step: tf.Tensor
    scale: tf.Tensor
    weights: tf.Tensor
    states: tf.Tensor
    last: tf.Tensor
    hashes: tf.Tensor
    tokens: tf.Tensor


class Found(NamedTuple):
    """The class that each step emits, their probability, and the state at their end."""

    tokens: tf.Tensor
    probability: tf.Tensor
    state: tf.Tensor


def accepts(table: StateTable, symbols: tf.Tensor) -> tf.Tensor:
    """Whether the table leads to an end along `symbols`, among which zeros change nothing."""

    def advance(walk: tuple[tf.Tensor, ...]) -> tuple[tf.Tensor, ...]:
        step, state, _ = walk
        options, targets, is_edge = _edges(table, tf.reshape(state, (1,)))
        taken = ints(is_edge & tf.equal(options, tf.gather(symbols, step)))
        return step + 1, tf.reduce_sum(taken * targets), tf.reduce_sum(taken) > 0

    start = tf.constant(0), tf.constant(0), tf.constant(True)
    _, state, is_on = loop(lambda walk: walk[2] & (walk[0] < tf.shape(symbols)[0]), advance, start)
    return is_on & (tf.gather(table.distances, state) < 1)


def search_frames(table: StateTable, logits: tf.Tensor) -> Found:
    """Through CTC's `(frames, classes)`."""
    probabilities, frames = tf.nn.softmax(logits), tf.shape(logits)[0]

    def advance(beam: Beam) -> Beam:
        frame = tf.gather(probabilities, tf.fill([HYPOTHESES], beam.step))
        return _advanced(beam, table, frame, frames, is_ctc=True)[0]

    return _best(loop(lambda beam: beam.step < frames, advance, _start(frames)), table)


def search_steps(
    table: StateTable, pixels: tf.Tensor, network: Network, config: ModelConfig
) -> Found:
    """Through an attention decoder, from the left."""
    beginning, steps, classes = network["begin"](pixels), config.max_length + 1, len(config.charset)

    def advance(now: tuple[Beam, tf.Tensor, tf.Tensor]) -> tuple[Beam, tf.Tensor, tf.Tensor]:
        beam, state, previous = now
        outputs = network["step"](beginning["memory"], state, previous, tf.zeros(1, tf.int32))
        probabilities = tf.nn.softmax(outputs["logits"])[:, : classes + 1]
        beam, parents, chosen = _advanced(beam, table, probabilities, steps, is_ctc=False)
        return beam, tf.gather(outputs["next_state"], parents), chosen

    state = tf.gather(beginning["state"], [0] * HYPOTHESES)
    start = _start(steps), state, tf.fill([HYPOTHESES], classes + 1)
    # Once the likeliest has ended, no other can pass it.
    beam, *_ = loop(lambda now: (now[2][0] > 0) & (now[0].step < steps), advance, start)
    return _best(beam, table)


def _start(steps: Any) -> Beam:
    zeros = tf.zeros(HYPOTHESES, tf.int32)
    weights, tokens = tf.one_hot(0, HYPOTHESES), tf.fill([HYPOTHESES, steps], 0)
    return Beam(tf.constant(0), tf.constant(1.0), weights, zeros, zeros, zeros, tokens)


def _edges(table: StateTable, states: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
    """A row for each state: its edges' symbols and targets, and which of those are its own."""
    most = max(np.diff(table.firsts).max(), CANDIDATES // HYPOTHESES)
    firsts = tf.constant(table.firsts)
    edges = column(tf.gather(firsts, states)) + np.arange(most, dtype=np.int32)
    is_edge = edges < column(tf.gather(firsts, states + 1))
    edges *= ints(is_edge)
    return tf.gather(table.symbols, edges), tf.gather(table.targets, edges), is_edge


def _advanced(
    beam: Beam, table: StateTable, probabilities: tf.Tensor, steps: Any, is_ctc: bool
) -> tuple[Beam, tf.Tensor, tf.Tensor]:
    """One step on, with each hypothesis's parent and class."""
    symbols, targets, allowed = _edges(table, beam.states)
    needed, left = tf.gather(table.distances, targets), steps - beam.step - 1
    by_class = tf.gather(tf.pad(probabilities, [(0, 0), (1, 0)]), table.classes + 1, axis=1)
    rows, is_new = column(tf.range(HYPOTHESES) * len(table.classes)), symbols > 0

    def chances_of(symbols: tf.Tensor) -> tf.Tensor:
        return tf.gather(tf.reshape(tf.reduce_sum(by_class, 2), (-1,)), rows + symbols) + FLOOR

    if is_ctc:  # the last symbol can only be held, which one more column stands for
        allowed &= (needed <= left) & ~(is_new & tf.equal(symbols, column(beam.last)))
        may_hold = (column(beam.last) > 0) & (needed[:, :1] <= left)
        symbols = tf.concat([symbols, column(beam.last)], 1)
        targets = tf.concat([targets, column(beam.states)], 1)
        allowed = tf.concat([floats(allowed), floats(may_hold)], 1)
        chances, is_new = chances_of(symbols) * allowed, tf.pad(ints(is_new), [(0, 0), (0, 1)])
    else:  # symbol 0 ends the text, and then follows at no cost
        allowed &= tf.where(is_new, needed < left, needed < 1)
        ended = floats((column(beam.last) < 1) & (beam.step > 0))
        chances = ended * floats(~is_new) + (1 - ended) * chances_of(symbols)
        chances, is_new = chances * floats(allowed), ints(is_new)

    flat = tf.reshape(column(beam.weights) * chances, (-1,))
    weights, picks = tf.math.top_k(flat, CANDIDATES)
    parents = picks // symbols.shape[1]
    last, states, is_new = (
        tf.gather(tf.reshape(values, (-1,)), picks) for values in (symbols, targets, is_new)
    )
    salts = np.random.default_rng(0).integers(1, MODULUS, len(table.classes), np.int32)
    hashes = tf.gather(beam.hashes, parents)
    hashes = tf.where(is_new > 0, (hashes * MULTIPLIER + tf.gather(salts, last)) % MODULUS, hashes)
    same = floats(tf.equal(column(hashes), hashes) & tf.equal(column(last), last))
    is_first = floats(tf.reduce_sum(same * np.tri(CANDIDATES, k=-1, dtype=np.float32), 1) < 1)
    weights, kept = tf.math.top_k(tf.reduce_sum(same * weights, 1) * is_first, HYPOTHESES)
    parents, last, states, hashes, is_new = (
        tf.gather(values, kept) for values in (parents, last, states, hashes, is_new)
    )

    cases = tf.gather(
        tf.reshape(by_class, (-1, by_class.shape[2])), parents * by_class.shape[1] + last
    )
    classes = tf.gather(table.classes.ravel(), last * cases.shape[1] + argmax(cases, 1))
    written = column(classes * is_new) * ints(tf.equal(tf.range(steps), beam.step))
    tokens = tf.reshape(tf.gather(beam.tokens, parents) + written, tf.shape(beam.tokens))
    top = tf.maximum(weights[0], 1e-37)
    after = Beam(beam.step + 1, beam.scale * top, weights / top, states, last, hashes, tokens)
    return after, parents, classes


def _best(beam: Beam, table: StateTable) -> Found:
    """Nothing, with no probability, if no hypothesis has reached an end."""
    weights = beam.weights * floats(tf.gather(table.distances, beam.states) < 1)
    pooled = tf.reduce_sum(floats(tf.equal(column(beam.hashes), beam.hashes)) * weights, 1)
    best, exists = argmax(pooled), ints(tf.reduce_max(pooled) > 0)
    tokens, state = (tf.gather(values, best) * exists for values in (beam.tokens, beam.states))
    return Found(tokens, tf.minimum(tf.reduce_max(pooled) * beam.scale, 1.0), state)
