from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import tensorflow as tf

from keras_str.layers.rectifiers.spline import SplineRectifier
from keras_str.layers.stage import register


@register
class SmoothGridRectifier(SplineRectifier):
    """Firbarn's rectifier (its section 3.1): rows of control points on one polynomial.

    The localiser gives each point's x, each row's height b, and the shared coefficients a. Then
    y = b + a₁x + … + a_W x^W, and a thin-plate spline does the rest.

    Args:
        rows, columns, order: The paper's M, N and W.
        output_size, localiser, gain, outline_weight: As for `TPSRectifier`.

    Shapes: `(batch, height, width, channels)` to `(batch, *output_size, channels)`.
    """

    def __init__(
        self,
        rows: int = 3,
        columns: int = 10,
        order: int = 4,
        output_size: Sequence[int] | None = None,
        localiser: Mapping[str, Any] | None = None,
        gain: float = 0.1,
        outline_weight: float = 0.0,
        **kwargs: Any,
    ) -> None:
        super().__init__(rows, columns, output_size, localiser, gain, outline_weight, **kwargs)
        self.order = order

    def initial_values(self) -> np.ndarray:
        heights = np.linspace(-1, 1, self.rows)
        return np.concatenate([self.base_points[:, 0], heights, np.zeros(self.order)])

    def to_points(self, values: tf.Tensor) -> tf.Tensor:
        count = self.rows * self.columns
        x, heights, coefficients = tf.split(values, (count, self.rows, self.order), axis=1)
        curve = 0.0
        for coefficient in reversed(tf.split(coefficients, self.order, axis=1)):
            curve = (curve + coefficient) * x  # Horner's rule: `pow` has no gradient at x < 0
        y = tf.reshape(curve, (-1, self.rows, self.columns)) + heights[:, :, None]
        return tf.stack([x, tf.reshape(y, (-1, count))], axis=-1)
