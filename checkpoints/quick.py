"""`keras-str` with the training step's heavy layers on AVX kernels, in about half precision.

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
from keras_str.layers.sequences import transformer
from keras_str.model.network import Network
from keras_str.system.cores import cpu_flags
from keras_str.training.validation import Validator

WIDE = "avx512_vnni" in cpu_flags()
SOURCE = Path(__file__).with_name("kernels-avx512.cc" if WIDE else "kernels-avx2.cc")
LIBRARY = Path("kernels.so").resolve()
if not LIBRARY.exists():
    flags = ["-O3", "-march=native", "-shared", "-fPIC", "-w", "-DNDEBUG"]
    flags += ["-mtune=skylake-avx512", "-mprefer-vector-width=512"] * WIDE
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
    if self.units < 64 or not tf.compat.v1.get_default_graph().is_step:
        return dense_call(self, x)
    rows, spare = tf.reshape(x, (-1, 1, 1, x.shape[-1])), -self.units % 16
    kernel = tf.pad(self.kernel, ((0, 0), (0, spare)))
    y = convolve(rows, kernel[None, None], [1, 1, 0], (None, 1, 1, self.units + spare))
    y = tf.reshape(y, (-1, self.units + spare))
    y = y[:, : self.units] if spare else y
    y = self.activation(y if self.bias is None else tf.nn.bias_add(y, self.bias))
    shape = tf.concat([tf.shape(x)[:-1], [self.units]], 0)
    return shaped(tf.reshape(y, shape), (*x.shape[:-1], self.units))


def batch_norm(self, x, training=None):
    if not (training and self.trainable) or self.synchronized or x.shape[-1] % 16:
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


def rms_norm(layer, x):
    @tf.custom_gradient
    def run(x, scale):
        def gradient(dy):
            dx, dscale = ops.quick_rms_grad(x, scale, layer.epsilon, dy)
            return shaped(dx, x.shape), shaped(dscale, scale.shape)

        return shaped(ops.quick_rms(x, scale, layer.epsilon), x.shape), gradient

    return run(x, tf.convert_to_tensor(layer.scale))


def mixed(self, x, distance, *_):
    slopes = [transformer.FIRST_SLOPE * transformer.SLOPE_RATIO**h for h in range(self.heads)]
    fading, shape = -tf.constant(slopes)[:, None, None] * tf.abs(distance), tf.shape(x)

    def flat(tensor):
        return tf.reshape(tensor, (-1, self.units))

    @tf.custom_gradient
    def attend(*inputs):
        inputs = [*(tf.reshape(part, shape) for part in inputs), fading]
        y, weights = ops.quick_attend(*inputs)
        return flat(y), lambda dy: list(map(flat, ops.quick_attend_grad(*inputs, weights, dy)))

    x = flat(x)
    for block in self.blocks:
        normed = rms_norm(block.attention_norm, x)
        x += block.merge(attend(block.query(normed), block.key(normed), block.value(normed)))
        x += block.narrow(block.widen(rms_norm(block.feed_norm, x)))
    return rms_norm(self.norm, x)


@contextlib.contextmanager
def quickly():
    tf.Graph.is_step = False  # loops' bodies are graphs of their own, with small products
    tf.compat.v1.get_default_graph().is_step = True
    with (
        mock.patch.object(keras.layers.Conv2D, "convolution_op", convolution),
        mock.patch.object(keras.layers.Dense, "call", dense),
        mock.patch.object(keras.layers.ReLU, "call", relu),
        mock.patch.object(BatchNorm, "call", batch_norm),
        mock.patch.object(transformer.Transformer, "_mixed", mixed),
    ):
        yield


def train_step(self, data, stock=Network.train_step):
    with quickly():
        return stock(self, data)


def check_convolutions():
    """Without a ReLU, whose gate turns small errors in its input into large ones in a gradient."""
    for size, kernel, steps in (
        ((9, 4, 25, 128), (3, 3, 128, 128), [1, 1, 1]),
        ((3, 8, 25, 64), (3, 3, 64, 128), [2, 1, 1]),
        ((3, 32, 100, 1), (3, 3, 1, 32), [2, 2, 1]),
        ((101, 1, 1, 192), (1, 1, 192, 384), [1, 1, 0]),
    ):
        x, w = tf.nn.relu(tf.random.normal(size)), tf.random.normal(kernel)
        with tf.GradientTape() as tape:
            tape.watch([x, w])
            y = tf.nn.conv2d(x, w, steps[:2], "SAME")
        dy = 1e-5 * tf.random.normal(y.shape) ** 3
        quick = [ops.quick_forward(x, w, steps=steps), *ops.quick_backward(x, w, dy, steps=steps)]
        pairs = zip([y, *tape.gradient(y, [x, w], dy)], quick, strict=True)
        print(kernel, *(f"{tf.norm(a - b) / tf.norm(a):.1e}" for a, b in pairs))


def check():
    """Compares the bundled model's loss and gradients with stock TensorFlow's."""
    import keras_str

    check_convolutions()
    model = keras_str.load_model("default")
    paths, start = sorted(Path(sys.argv[2]).glob("*.jpg")), model.get_weights()
    images, labels = model.prepare(paths), model.encode(path.stem for path in paths)

    def gradients(context):
        with context(), tf.GradientTape() as tape:
            ones = tf.ones(len(paths))
            targets = {"label": tf.constant(labels), "weight": ones}
            targets |= {f"line_{key}": value for key, value in targets.items()}
            targets |= {"line_counted": ones, "line_has_outline": 0 * ones}
            targets["line_pixels"] = tf.image.resize(images, (32, 160))
            targets["line_outline"] = tf.zeros((len(paths), 2, 8, 2))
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
    print(f"half of them are under {sorted(errors)[len(errors) // 2]:.1e}")


Network.train_step = train_step
Validator.calibrate = lambda *_: None  # bundling does that
if __name__ == "__main__":
    from keras_str.cli import main

    check() if sys.argv[1] == "check" else sys.exit(main())
