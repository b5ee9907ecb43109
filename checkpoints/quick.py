"""`keras-str` with the training step's heavy layers on kernels.cc. The arithmetic is the same.

python quick.py train CONFIG --out RUN
python quick.py check examples/images
"""

# ruff: noqa: E402

import contextlib
import subprocess
import sys
from pathlib import Path
from unittest import mock

from keras_str.system.backend import tensorflow

tensorflow()

import keras
import tensorflow as tf

from keras_str.layers.convolutions import BatchNorm
from keras_str.model.network import Network

SOURCE, LIBRARY = Path(__file__).with_name("kernels.cc"), Path("kernels.so").resolve()
if not LIBRARY.exists():
    flags = ["-O3", "-mavx2", "-mfma", "-shared", "-fPIC", "-w", "-DNDEBUG"]
    flags += tf.sysconfig.get_compile_flags() + tf.sysconfig.get_link_flags()
    subprocess.run(["g++", SOURCE, "-o", LIBRARY, *flags], check=True)
ops = tf.load_op_library(str(LIBRARY))
conv_call, dense_call = keras.layers.Conv2D.convolution_op, keras.layers.Dense.call
norm_call, relu_call = BatchNorm.call, keras.layers.ReLU.call
normalised = {}


def shaped(tensor, shape):
    tensor.set_shape(shape)
    return tensor


def convolve(x, kernel, steps, shape):
    @tf.custom_gradient
    def run(x, kernel):
        def gradient(dy):
            dx, dw = ops.quick_backward(x, kernel, dy, steps=steps)
            return shaped(dx, x.shape), shaped(dw, kernel.shape)

        return shaped(ops.quick_forward(x, kernel, steps=steps), shape), gradient

    return run(x, tf.convert_to_tensor(kernel))


def convolution(self, x, kernel):
    if self.filters % 16 or self.groups > 1 or self.dilation_rate != (1, 1):
        return conv_call(self, x, kernel)
    steps = [*self.strides, int(self.padding == "same")]
    return convolve(x, kernel, steps, self.compute_output_shape(tuple(x.shape)))


def dense(self, x, training=None):
    if self.units % 16 or x.shape.rank != 2 or not tf.compat.v1.get_default_graph().is_step:
        return dense_call(self, x)
    rows, kernel = tf.reshape(x, (-1, 1, 1, x.shape[1])), tf.convert_to_tensor(self.kernel)
    y = convolve(rows, kernel[None, None], [1, 1, 0], (None, 1, 1, self.units))
    y = tf.reshape(y, (-1, self.units))
    return self.activation(y if self.bias is None else tf.nn.bias_add(y, self.bias))


def batch_norm(self, x, training=None):
    if not (training and self.trainable) or self.synchronized or x.shape[-1] % 8:
        return norm_call(self, x, training)
    mean, variance = (shaped(m, x.shape[-1:]) for m in ops.quick_moments(tf.stop_gradient(x)))
    rows = tf.cast(tf.size(x) // x.shape[-1], tf.float32)
    unbiased = variance * rows / (rows - 1)
    gamma, beta = map(tf.convert_to_tensor, self._scale_and_shift(mean, unbiased))
    for moving, value in ((self.moving_mean, mean), (self.moving_variance, unbiased)):
        moving.assign(moving + (1 - self.momentum) * (value - moving))
    # Pruned from the graph where a ReLU follows.
    y, _, _ = tf.compat.v1.nn.fused_batch_norm(x, gamma, beta, epsilon=self.epsilon)
    normalised[y.ref()] = x, gamma, beta, mean, tf.math.rsqrt(variance + self.epsilon)
    return y


def relu(self, total):
    shortcut, y = total.op.inputs if total.op.type == "AddV2" else (tf.zeros(()), total)
    if y.ref() not in normalised:
        return relu_call(self, total)
    x, gamma, beta, mean, inverse = normalised[y.ref()]

    @tf.custom_gradient
    def run(x, gamma, beta, shortcut):
        scale = gamma * inverse
        y = shaped(ops.quick_affine(x, scale, beta - mean * scale, shortcut), x.shape)

        def gradient(dy):
            dx, gated, *weights = ops.quick_affine_grad(x, y, dy, mean, inverse, gamma)
            gated = shaped(gated, x.shape) if shortcut.shape.rank else None
            return shaped(dx, x.shape), *(shaped(w, gamma.shape) for w in weights), gated

        return y, gradient

    return run(x, gamma, beta, shortcut)


@contextlib.contextmanager
def quickly():
    tf.Graph.is_step = False  # loops' bodies are graphs of their own, with small products
    tf.compat.v1.get_default_graph().is_step = True
    with (
        mock.patch.object(keras.layers.Conv2D, "convolution_op", convolution),
        mock.patch.object(keras.layers.Dense, "call", dense),
        mock.patch.object(keras.layers.ReLU, "call", relu),
        mock.patch.object(BatchNorm, "call", batch_norm),
    ):
        yield


def train_step(self, data, stock=Network.train_step):
    with quickly():
        return stock(self, data)


def check():
    """Compares the bundled model's loss and gradients with stock TensorFlow's."""
    import keras_str

    model = keras_str.load_model("default")
    paths, start = sorted(Path(sys.argv[2]).glob("*.jpg")), model.get_weights()
    images, labels = model.prepare(paths), model.encode(path.stem for path in paths)

    def gradients(context):
        with context(), tf.GradientTape() as tape:
            ones = tf.ones(len(paths))
            targets = {"label": tf.constant(labels), "weight": ones}
            loss = model._score(tf.constant(images), targets, ones, True)
        found = tape.gradient(loss, model.trainable_weights)
        return [loss, *(tf.convert_to_tensor(g) for g in found if g is not None)]

    stock = tf.function(lambda: gradients(contextlib.nullcontext), autograph=False)()
    model.set_weights(start)
    quick = tf.function(lambda: gradients(quickly), autograph=False)()
    errors = [
        float(tf.norm(a - b) / (tf.norm(a) + 1e-6)) for a, b in zip(stock, quick, strict=True)
    ]
    print(f"loss {stock[0]:.5f} and {quick[0]:.5f}; relative errors up to {max(errors):.1e}")


Network.train_step = train_step
if __name__ == "__main__":
    from keras_str.cli import main

    check() if sys.argv[1] == "check" else sys.exit(main())
