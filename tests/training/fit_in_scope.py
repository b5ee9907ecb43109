"""A user's own `fit` on one and on two logical CPUs. Prints how far the weights end up apart."""

import json
import sys

import keras
import numpy as np
import tensorflow as tf

import keras_str
from keras_str.layers.convolutions import BatchNorm
from keras_str.layers.stage import inner_layers
from tests.helpers import tiny_model

tf.config.set_logical_device_configuration(
    tf.config.list_physical_devices("CPU")[0], [tf.config.LogicalDeviceConfiguration()] * 2
)


def fit(strategy, data, options, optimizer):
    keras.utils.set_random_seed(1)
    with strategy.scope():
        model = tiny_model(**options)
        for layer in inner_layers(model):
            if isinstance(layer, BatchNorm):
                layer.synchronized = True
        model.compile(optimizer=keras.optimizers.SGD(**optimizer))
    start = model.get_weights()
    # 33 samples: the last batch holds one, which leaves the second replica none.
    batches = keras_str.load_dataset(data, model, batch_size=8).cache()
    model.fit(batches, epochs=21, verbose=0, shuffle=False)
    loss = model.evaluate(batches, verbose=0, return_dict=True)["loss"]
    change = np.concatenate(
        [(a - b).ravel() for a, b in zip(model.get_weights(), start, strict=True)]
    )
    return (
        change,
        loss,
        float(model.loss_tracker.count.numpy()),
        int(model.optimizer.iterations.numpy()),
    )


strategies = tf.distribute.get_strategy(), tf.distribute.MirroredStrategy(["CPU:0", "CPU:1"])
changes, losses, counted, steps = zip(
    *(fit(s, sys.argv[1], *map(json.loads, sys.argv[2:])) for s in strategies), strict=True
)
apart = float(np.linalg.norm(changes[0] - changes[1]) / np.linalg.norm(changes[0]))
print(json.dumps({"apart": apart, "losses": losses, "counted": counted, "steps": steps}))
