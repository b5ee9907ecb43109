"""Trains in mixed precision on two logical CPUs, and exports without leaving the strategy."""

import sys
from pathlib import Path

import keras
import tensorflow as tf

import keras_str
from tests.export.models import MODELS
from tests.helpers import WORDS, draw, tiny_model

folder = Path(sys.argv[1])
tf.config.set_logical_device_configuration(
    tf.config.list_physical_devices("CPU")[0], [tf.config.LogicalDeviceConfiguration()] * 2
)
keras.utils.set_random_seed(1)
keras.config.set_dtype_policy("mixed_bfloat16")
with tf.distribute.MirroredStrategy(["CPU:0", "CPU:1"]).scope():
    model = tiny_model(**MODELS["tps-attention"])
    model.compile(optimizer="adam")
    model.fit(model.prepare(map(draw, WORDS)), model.encode(WORDS), batch_size=8, verbose=0)
    for name in ("m.tflite", "m.onnx", "saved"):
        keras_str.export_model(model, folder / name)
model.save(folder / "m.keras")
