from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import tensorflow as tf

from keras_str.errors import ConfigError
from keras_str.layers.rectifiers.spline import SplineRectifier
from keras_str.layers.stage import register

# tanh never reaches the edge itself, and has little gradient left near it.
TANH_START = 0.97


@register
class TPSRectifier(SplineRectifier):
    """RARE's spatial transformer (Shi et al. 2016, section 3.1).

    A localiser places control points along the word's top and bottom, and a thin-plate spline
    takes them to the edges of the output.

    Args:
        points: How many, half in each row.
        output_size: `(height, width)`; by default the input's.
        localiser: Options of `keras_str.config.stages.LocaliserConfig`.
        tanh: Keep the points inside the image, as RARE does.
        gain: Scales the localiser's output. Below 1 it slows the points early in training.
        align_corners: Let ±1 mean the centres of the edge pixels, as in Baek et al. 2019.
        outline_weight: Weight of the points' distance from a sample's true outline, if it has one.

    Shapes: `(batch, height, width, channels)` to `(batch, *output_size, channels)`.
    """

    def __init__(
        self,
        points: int = 20,
        output_size: Sequence[int] | None = None,
        localiser: Mapping[str, Any] | None = None,
        tanh: bool = False,
        gain: float = 0.1,
        align_corners: bool = False,
        outline_weight: float = 0.0,
        **kwargs: Any,
    ) -> None:
        if points < 4 or points % 2:
            raise ConfigError(f"points must be even and at least 4; received {points}")
        super().__init__(
            2, points // 2, output_size, localiser, gain, outline_weight, align_corners, **kwargs
        )
        self.tanh = tanh

    def initial_values(self) -> np.ndarray:
        return (
            np.arctanh(TANH_START * self.base_points) if self.tanh else self.base_points
        ).ravel()

    def to_points(self, values: tf.Tensor) -> tf.Tensor:
        return tf.reshape(tf.tanh(values) if self.tanh else values, (-1, len(self.base_points), 2))
