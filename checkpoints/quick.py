"""`keras-str` with the training step's heavy layers on AVX kernels, in about half precision.

python quick.py train CONFIG --out RUN
python quick.py check PRESET RECORDS    # gradients beside stock TensorFlow's
python quick.py time PRESET RECORDS
"""

# ruff: noqa: E402

import contextlib
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

from keras_str.system.backend import tensorflow

tensorflow()

import keras
import tensorflow as tf

from keras_str.layers.convolutions import BatchNorm
from keras_str.layers.decoders.attention import AttentionDecoder
from keras_str.layers.encoders.vgg_2d import Unpool
from keras_str.layers.rectifiers import base as rectifiers
from keras_str.layers.sequences import transformer
from keras_str.layers.xla import stateless_uniform
from keras_str.model.network import Network
from keras_str.system.cores import cpu_flags
from keras_str.training import muon
from keras_str.training.trainer import Trainer
from keras_str.training.validation import Validator

WIDE = "avx512_vnni" in cpu_flags()
SOURCE = Path(__file__).with_name("more.cc")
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


def direct(x, kernel, steps, shape):
    steps = tf.constant(steps, tf.float32)

    @tf.custom_gradient
    def run(x, kernel):
        y = shaped(ops.quick_direct([x, kernel, steps])[0], shape)
        return y, lambda dy: like(ops.quick_direct_grad([x, kernel, steps, dy]), [x, kernel])

    return run(x, tf.convert_to_tensor(kernel))


def convolution(self, x, kernel):
    if kernel.shape == (1, 1, 16, 2):  # eight pixels at a time make 16 outputs
        wide = tf.reshape(tf.einsum("ab,ck->acbk", tf.eye(8), kernel[0, 0]), (1, 1, 128, 16))
        rows, columns = x.shape[1:3]
        y = direct(tf.reshape(x, (-1, rows, columns // 8, 128)), wide, [1, 1, 0], [None] * 4)
        return tf.reshape(y, (-1, rows, columns, 2))
    if self.filters % 16 or self.groups > 1 or self.dilation_rate != (1, 1):
        return conv_call(self, x, kernel)
    steps = [*self.strides, int(self.padding == "same")]
    if steps == [1, 1, 1] and kernel.shape[:3] == (3, 3, 1):
        return stem(x, tf.convert_to_tensor(kernel))
    winograd = steps == [1, 1, 1] and kernel.shape[0] == 3
    if not winograd and x.shape[-1] % 16 == 0 and x.shape[-1] * self.filters <= 48 * 48:
        return direct(x, kernel, steps, self.compute_output_shape(tuple(x.shape)))
    if sys.argv[1] == "check":  # ReLUs would turn its 0.2% into 5%, and hide the others' faults
        return conv_call(self, x, kernel)
    return convolve(x, kernel, steps, self.compute_output_shape(tuple(x.shape)))


def dense(self, x, training=None):
    if self.units < 32 or not tf.compat.v1.get_default_graph().is_step:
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
    if shortcut.ref() in normalised:  # lifted, it passes the kernel's ReLU unchanged
        return rectified(y, rectified(shortcut, tf.zeros(()), 64), -64)
    return rectified(y, shortcut, 0)


def rectified(y, shortcut, lift):
    x, gamma, beta, mean, inverse = normalised[y.ref()]

    @tf.custom_gradient
    def run(x, gamma, beta, shortcut):
        scale = gamma * inverse
        y = shaped(ops.quick_affine(x, scale, beta - mean * scale + lift, shortcut), x.shape)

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


def like(tensors, models):
    return [shaped(tensor, model.shape) for tensor, model in zip(tensors, models, strict=True)]


@tf.custom_gradient
def stem(x, kernel):
    y = shaped(ops.quick_stem([x, kernel])[0], (*x.shape[:3], kernel.shape[3]))
    return y, lambda dy: like(ops.quick_stem_grad([x, kernel, dy, 1.0]), [x, kernel])


def pool(self, x):
    if x.shape[-1] % 16 or self.pool_size[0] != 2 or self.strides[0] != 2:
        return pool_call(self, x)
    shape, padded = self.compute_output_shape(tuple(x.shape)), x.op.type == "Pad"
    window = tf.constant([self.pool_size[1], self.strides[1], padded], tf.float32)

    @tf.custom_gradient
    def run(x):
        y = shaped(ops.quick_pool([x, window])[0], shape)
        return y, lambda dy: shaped(ops.quick_unpool([x, window, dy])[0], x.shape)

    return run(x.op.inputs[0] if padded else x)


def unpool(_, values, pooled_from):
    where = [tf.stop_gradient(pooled_from), tf.constant([2.0, 2, 0])]

    @tf.custom_gradient
    def run(values):
        y = shaped(ops.quick_unpool([*where, values])[0], pooled_from.shape)
        return y, lambda dy: shaped(ops.quick_unpool_grad([*where, dy])[0], values.shape)

    return run(values)


def sample(images, grid):
    @tf.custom_gradient
    def run(grid):
        y = shaped(ops.quick_sample([images, grid])[0], (*grid.shape[:3], 1))
        return y, lambda dy: shaped(ops.quick_sample_grad([images, grid, dy])[0], grid.shape)

    return run(grid)


def both_ways(self, x, **_):
    def one_way(cell, backward):
        @tf.custom_gradient
        def run(*inputs):
            h, gates = ops.quick_lstm([*inputs, backward])
            h.set_shape((*x.shape[:2], cell.units))
            return h, lambda dy: like(
                ops.quick_lstm_grad([*inputs, backward, h, gates, dy]), inputs
            )

        return run(x, *map(tf.convert_to_tensor, (cell.kernel, cell.recurrent_kernel, cell.bias)))

    return tf.concat(
        [one_way(self.forward_layer.cell, 0.0), one_way(self.backward_layer.cell, 1.0)], -1
    )


def taught_steps(self, values, backward, previous, training):
    cell, count, depth = self.cell, self.start_symbol + 1, values.shape[-1]
    recurrent, ids = cell.recurrent, tf.range(count * (1 + self.bidirectional))
    bias = tf.convert_to_tensor(recurrent.bias)
    biases = tf.unstack(bias) if self.cell_kind == "gru" else (bias, tf.zeros_like(bias))
    symbols = tf.cast(tf.where(previous > 0, previous + count * backward[:, None], -1), tf.float32)
    draws = tf.zeros((0, 0, 2))
    if self.fractional_pickup:
        draws = stateless_uniform((previous.shape[1], tf.shape(previous)[0], 2), self.seeds)

    @tf.custom_gradient
    def run(*inputs):
        outputs, weights, tape = ops.quick_follow([*inputs, symbols, draws])
        outputs.set_shape((*previous.shape, self.units))
        weights.set_shape((*previous.shape, values.shape[1]))
        return [outputs, weights], lambda *dy: like(
            ops.quick_follow_grad([*inputs, symbols, draws, weights, tape, *dy]), inputs
        )

    return run(
        values,
        cell.key(values),
        self.embed(ids % count, ids // count) @ recurrent.kernel[depth:] + biases[0],
        recurrent.kernel[:depth],
        tf.concat([recurrent.recurrent_kernel, cell.query.kernel], 1),
        tf.concat([biases[1], cell.query.bias], 0),
        cell.score.kernel[:, 0] / cell.temperature,
        cell.location.kernel[:, 0] if cell.location else tf.zeros((0, self.attention_units)),
    )


def orthogonalise(matrix, dtype):
    """The same iteration on the Gram matrix alone, which is less work for a tall one."""
    if matrix.shape[0] < matrix.shape[1]:
        return tf.transpose(orthogonalise(tf.transpose(matrix), dtype))
    if matrix.shape[0] < 2 * matrix.shape[1]:
        return stock_orthogonalise(matrix)
    (a, b, c), x = muon.COEFFICIENTS, matrix * tf.math.rsqrt(tf.reduce_sum(matrix**2) + 1e-14)
    gram, product = tf.matmul(x, x, transpose_a=True), None
    for _ in range(muon.ITERATIONS):
        factor = a * tf.eye(matrix.shape[1]) + b * gram + c * gram @ gram
        gram, product = factor @ gram @ factor, factor if product is None else product @ factor
    return x @ product


pool_call, stock_orthogonalise = keras.layers.MaxPool2D.call, muon.orthogonalise
REPLACED = (
    (keras.layers.Conv2D, "convolution_op", convolution),
    (keras.layers.Dense, "call", dense),
    (keras.layers.ReLU, "call", relu),
    (keras.layers.MaxPool2D, "call", pool),
    (keras.layers.Bidirectional, "call", both_ways),
    (BatchNorm, "call", batch_norm),
    (Unpool, "call", unpool),
    (transformer.Transformer, "_mixed", mixed),
    (AttentionDecoder, "_taught_steps", taught_steps),
    (rectifiers, "sample_bilinear", sample),
    (muon, "orthogonalise", orthogonalise),
)


@contextlib.contextmanager
def quickly():
    tf.Graph.is_step = False  # loops' bodies are graphs of their own, with small products
    tf.compat.v1.get_default_graph().is_step = True
    with contextlib.ExitStack() as stack:
        for replacement in REPLACED:
            stack.enter_context(mock.patch.object(*replacement))
        yield


def train_step(self, data, stock=Network.train_step):
    with quickly():
        return stock(self, data)


def model_and_batch(size):
    import keras_str

    model = keras_str.build_model(sys.argv[2])
    model.compile(muon.Muon(2e-3))
    model.optimizer.build(model.trainable_weights)
    return model, next(iter(keras_str.load_dataset(sys.argv[3], model, batch_size=size)))


def check():
    model, data = model_and_batch(32)
    step = tf.function(model.train_step, autograph=False)
    for _ in range(3):  # away from the weights that start at zero
        step(data)
    start = [variable.numpy() for variable in model.variables]

    def gradients(context):
        for variable, value in zip(model.variables, start, strict=True):
            variable.assign(value)

        def run():
            with context():
                return model._gradients(model._unpack(data), 1.0, 1.0)

        return tf.function(run, autograph=False)()

    found = zip(
        model.trainable_weights, *map(gradients, (contextlib.nullcontext, quickly)), strict=True
    )
    errors = sorted((float(tf.norm(a - b) / tf.norm(a)), w.path) for w, a, b in found)
    print("relative errors: median", errors[len(errors) // 2], "largest", errors[-4:])


def profile():
    model, data = model_and_batch(128)
    step = tf.function(model.train_step, autograph=False)
    for _ in range(5):
        step(data)
    began = time.process_time()
    with tf.profiler.experimental.Profile(f"profile-{sys.argv[2]}"):
        for _ in range(3):
            step(data)
        print(model.count_params(), f"{(time.process_time() - began) / 384 * 1000:.2f} ms a sample")


def step_without_a_spent_branch(self, step, stock=Trainer._step):
    """After eight halvings of its weight, the detection branch only costs time."""
    encoder = self.model.encoder
    if getattr(encoder, "detection_weight", 0) and self.position.step >= 8 * encoder.half_life:
        encoder.detection_weight = 0
        self.later_step = self._enter_phase(self.position.phase)
    return stock(self, getattr(self, "later_step", step))


Network.train_step, Trainer._step = train_step, step_without_a_spent_branch
Validator.calibrate = lambda *_: None  # bundling does that
if __name__ == "__main__":
    from keras_str.cli import main

    sys.exit({"check": check, "time": profile}.get(sys.argv[1], main)())
