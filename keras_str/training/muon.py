"""Muon for convolutional networks."""

import math
import re
from typing import Any

import keras
import tensorflow as tf

from keras_str.layers.stage import register

# The quintic Newton-Schulz iteration of Jordan et al. 2024.
COEFFICIENTS = (3.4445, -4.7750, 2.0315)
ITERATIONS = 5
# Embeddings and output layers have rows that mean separate things, and do better under Adam.
NOT_HIDDEN = re.compile(r"embedding|logits|points|offsets|\bdirection\b")
SMALLEST_SIDE = 8


@register
class Muon(keras.optimizers.Optimizer):
    """Orthogonalised momentum for hidden kernels, and Adam for everything else.

    `keras.optimizers.Muon` hands every kernel that is not 2-D to AdamW. This one flattens
    convolution kernels to matrices, and scales updates so that one rate suits both rules.

    Args:
        learning_rate, momentum: As usual.
        matmul_dtype: The iteration is robust enough for `bfloat16`, where that is faster.
    """

    def __init__(
        self,
        learning_rate: Any = 3e-3,
        momentum: float = 0.95,
        matmul_dtype: str = "float32",
        name: str = "muon",
        **kwargs: Any,
    ) -> None:
        super().__init__(learning_rate=learning_rate, name=name, **kwargs)
        self.momentum, self.matmul_dtype = momentum, matmul_dtype

    def build(self, variables: list[keras.Variable]) -> None:
        if self.built:
            return
        super().build(variables)
        self._momenta = [self.add_variable_from_reference(v, "momentum") for v in variables]
        self._velocities = [
            None if _is_hidden_matrix(v) else self.add_variable_from_reference(v, "velocity")
            for v in variables
        ]

    def update_step(self, gradient: tf.Tensor, variable: Any, learning_rate: tf.Tensor) -> None:
        index = self._get_variable_index(variable)
        momentum, velocity = self._momenta[index], self._velocities[index]
        gradient = tf.convert_to_tensor(gradient)
        if velocity is None:
            running = self.momentum * momentum + gradient
            matrix = tf.reshape(gradient + self.momentum * running, (-1, variable.shape[-1]))
            update = orthogonalise(matrix, self.matmul_dtype) * (0.2 * math.sqrt(max(matrix.shape)))
            update = tf.reshape(update, variable.shape)
        else:
            step = tf.cast(self.iterations + 1, tf.float32)
            running = 0.9 * momentum + 0.1 * gradient
            spread = 0.99 * velocity + 0.01 * tf.square(gradient)
            self.assign(velocity, spread)
            update = running / (1 - 0.9**step) / (tf.sqrt(spread / (1 - 0.99**step)) + 1e-8)
        self.assign(momentum, running)
        self.assign_sub(variable, tf.cast(learning_rate, tf.float32) * update)

    def get_config(self) -> dict[str, Any]:
        return {
            **super().get_config(),
            "momentum": self.momentum,
            "matmul_dtype": self.matmul_dtype,
        }


def orthogonalise(matrix: tf.Tensor, dtype: str = "float32") -> tf.Tensor:
    """`matrix` with its singular vectors kept and its singular values pushed near one."""
    if matrix.shape[0] < matrix.shape[1]:
        return tf.transpose(orthogonalise(tf.transpose(matrix), dtype))
    a, b, c = COEFFICIENTS
    x = tf.cast(matrix * tf.math.rsqrt(tf.reduce_sum(tf.square(matrix)) + 1e-14), dtype)
    diagonal = a * tf.eye(matrix.shape[1], dtype=dtype)
    for _ in range(ITERATIONS):
        gram = tf.matmul(x, x, transpose_a=True)
        x = tf.matmul(x, diagonal + b * gram + c * tf.matmul(gram, gram))
    return tf.cast(x, tf.float32)


def _is_hidden_matrix(variable: keras.Variable) -> bool:
    shape = variable.shape
    if len(shape) < 2 or variable.name == "bias" or NOT_HIDDEN.search(variable.path):
        return False
    return min(math.prod(shape[:-1]), shape[-1]) >= SMALLEST_SIDE
