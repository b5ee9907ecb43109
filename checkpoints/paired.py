"""`quick.py` as two synchronous workers, one a core, that exchange gradients in shared memory.

python paired.py train CONFIG --out RUN
"""

# ruff: noqa: E402

import itertools
import mmap
import multiprocessing
import os
import sys

import numpy as np

MOST_FLOATS, PATIENCE = 8_000_000, 900
shared = np.frombuffer(mmap.mmap(-1, 16 * MOST_FLOATS), np.float32).reshape(2, 2, -1)
barrier, turns = multiprocessing.Barrier(2), itertools.cycle((0, 1))
WORKER = int(os.fork() == 0)

import quick
import tensorflow as tf

from keras_str.cli import main
from keras_str.model import network
from keras_str.training import muon, run
from keras_str.training.devices import Devices


def from_both(values):
    """Two buffers take turns, so one barrier suffices."""
    slots = shared[next(turns), :, : len(values)]
    slots[WORKER] = values
    barrier.wait(PATIENCE)
    return slots


def summed(tensors):
    flat = tf.concat([tf.reshape(tensor, (-1,)) for tensor in tensors], 0)
    total = tf.numpy_function(lambda values: np.add(*from_both(values)), [flat], tf.float32)
    parts = tf.split(total, tf.stack([tf.size(tensor) for tensor in tensors]), num=len(tensors))
    return [tf.reshape(part, tf.shape(like)) for part, like in zip(parts, tensors, strict=True)]


class Pair(Devices):
    replicas = 2

    def agree(self, *values):
        return from_both(values).max(axis=0).tolist()


def halves(gradients, optimizer):
    return summed([tf.convert_to_tensor(gradient) / 2 for gradient in gradients])


def train_step(self, data):
    """Each worker orthogonalises every other matrix, twice over, and the weights are averaged."""
    mine, whole = itertools.cycle((WORKER, 1 - WORKER)), muon.orthogonalise

    def share(matrix, dtype):
        if matrix.shape[0] < matrix.shape[1]:
            return tf.transpose(share(tf.transpose(matrix), dtype))
        return 2 * whole(matrix, dtype) if next(mine) else tf.zeros_like(matrix)

    with quick.mock.patch.object(muon, "orthogonalise", share):
        logs = quick.train_step(self, data)
    weights = [weight for weight in self.weights if weight.dtype == "float32"]
    for weight, mean in zip(weights, summed([w.value / 2 for w in weights]), strict=True):
        weight.assign(mean)
    return logs


network.Network.train_step, network.agreed_gradients = train_step, halves
run.find_devices = lambda _: Pair(tf.distribute.get_strategy(), WORKER, 2)
sys.exit(main())
