"""Train while one replica's gradients overflow at one step, and print what became of the weights.

fit REPLICAS          a user's own `fit`, for each precision and kind of clipping
train ARGUMENTS...    `keras-str train`
"""

import json
import sys

import keras
import numpy as np
import tensorflow as tf

from keras_str import Recognizer, cli
from tests.helpers import WORDS, draw, tiny_model

PRECISIONS = ("float32", "mixed_bfloat16", "mixed_float16")
CLIPPINGS = ({}, {"global_clipnorm": 5.0}, {"clipnorm": 5.0}, {"clipvalue": 0.5})
score = Recognizer._score


def overflowing_score(self, images, targets, counted, training):
    """The last replica's loss is huge whenever the scale is at its first value."""
    total = score(self, images, targets, counted, training)
    if not isinstance(self.optimizer, keras.optimizers.LossScaleOptimizer):
        return total
    context = tf.distribute.get_replica_context()
    last = tf.equal(context.replica_id_in_sync_group, context.num_replicas_in_sync - 1)
    first_scale = self.optimizer.dynamic_scale >= self.optimizer.initial_scale
    # Small otherwise, so that nothing else overflows.
    return total * tf.where(last & first_scale, 1e3, 1e-4)


def fit(replicas):
    cpu = tf.config.list_physical_devices("CPU")[0]
    tf.config.set_logical_device_configuration(cpu, [tf.config.LogicalDeviceConfiguration()] * 2)
    mirrored = tf.distribute.MirroredStrategy(["CPU:0", "CPU:1"])
    for precision in sys.argv[3:] or PRECISIONS:
        for clipping in CLIPPINGS:
            keras.config.set_dtype_policy(precision)
            with (mirrored if replicas == 2 else tf.distribute.get_strategy()).scope():
                model = tiny_model(encoder={"name": "compact", "width": 0.1, "blocks": [1, 1]})
                model.compile(keras.optimizers.Adam(**clipping))
                model.optimizer.build(model.trainable_weights)
            before, words = model.decoder.get_weights()[0], WORDS[:12]
            model.fit(model.prepare(map(draw, words)), model.encode(words), batch_size=4, verbose=0)
            scale = getattr(model.optimizer, "dynamic_scale", None)
            row = {
                "finite": all(np.isfinite(weight).all() for weight in model.get_weights()),
                "moved": bool((model.decoder.get_weights()[0] != before).any()),
                "scale": scale if scale is None else float(scale.numpy()),
            }
            print(json.dumps([precision, row]), flush=True)


if __name__ == "__main__":
    Recognizer._score = overflowing_score
    fit(int(sys.argv[2])) if sys.argv[1] == "fit" else cli.main(sys.argv[1:])
