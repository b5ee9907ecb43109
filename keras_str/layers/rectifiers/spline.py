"""Thin-plate splines from a fixed grid of control points (RARE, Eq. 1 to 4)."""

from collections.abc import Mapping, Sequence
from typing import Any

import keras
import numpy as np
import tensorflow as tf

from keras_str.config.stages import LocaliserConfig
from keras_str.layers.rectifiers.base import Rectifier
from keras_str.layers.rectifiers.localiser import make_localiser
from keras_str.layers.rectifiers.sampler import identity_grid
from keras_str.layers.stage import Shape, Tensors, built

# Supervised points lie a little outside the ink: shares of the word's length and height.
OUTLINE_MARGINS = (0.03, 0.14)
COARSE_STEPS = 256


def spline_matrix(controls: np.ndarray, queries: np.ndarray) -> np.ndarray:
    """`(Q, K)`: times the values at the `(K, 2)` controls, the spline at the `(Q, 2)` queries.

    The controls are constant, so the system is solved here and no graph needs a matrix solve.
    """

    def basis(points: np.ndarray) -> np.ndarray:
        squared = np.square(points[:, None] - controls[None], dtype=np.float64).sum(axis=-1)
        radial = 0.5 * squared * np.log(np.maximum(squared, 1e-20))
        return np.hstack([radial, np.ones((len(points), 1)), points])

    count, at_controls = len(controls), basis(controls)
    system = np.vstack([at_controls, np.hstack([at_controls[:, count:].T, np.zeros((3, 3))])])
    return (basis(queries) @ np.linalg.inv(system)[:, :count]).astype(np.float32)


def exact_product(matrix: np.ndarray, points: tf.Tensor) -> tf.Tensor:
    """`matrix @ points`, even where a GPU rounds both to the 10 bits of TensorFloat-32.

    Each is split into a coarse part that survives the rounding, and a small rest.
    """
    coarse_matrix = np.round(matrix * COARSE_STEPS) / COARSE_STEPS
    coarse = tf.stop_gradient(tf.floor(points * COARSE_STEPS)) / COARSE_STEPS
    return tf.matmul(
        np.hstack([coarse_matrix, coarse_matrix, matrix - coarse_matrix]),
        tf.concat([coarse, points - coarse, points], axis=0),
    )


class SplineRectifier(Rectifier):
    """Warps by `rows` × `columns` control points, which a subclass derives from the localiser.

    The details hold `points`, `(batch, rows * columns, 2)`: (x, y) from -1 to 1, top row first.
    """

    # An export for CPUs sets this, and so stores the spline's matrix once.
    plain_product = False

    def __init__(
        self,
        rows: int,
        columns: int,
        output_size: Sequence[int] | None,
        localiser: Mapping[str, Any] | None,
        gain: float,
        outline_weight: float,
        align_corners: bool = False,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.rows, self.columns = rows, columns
        self.output_size = tuple(output_size) if output_size else None
        self.localiser_config = LocaliserConfig.parse(dict(localiser or {}), "localiser")
        self.gain, self.outline_weight, self.align_corners = gain, outline_weight, align_corners
        xs, ys = np.meshgrid(np.linspace(-1, 1, columns), np.linspace(-1, 1, rows))
        self.base_points = np.stack([xs, ys], axis=-1).reshape(-1, 2)

    def initial_values(self) -> np.ndarray:
        """The values for which `to_points` gives (nearly) the base points."""
        raise NotImplementedError

    def to_points(self, values: tf.Tensor) -> tf.Tensor:
        raise NotImplementedError

    def create(self, input_shape: Shape) -> None:
        self.localiser = make_localiser(self.localiser_config, input_shape[1:])
        start = self.initial_values()
        head = keras.layers.Dense(
            len(start), kernel_initializer="zeros", dtype="float32", name="points"
        )
        self.head = built(head, *self.localiser.output_shape)
        self.head.bias.assign(start / self.gain)
        self.grid_size = tuple(self.output_size or input_shape[1:3])
        queries = 2 * identity_grid(*self.grid_size).reshape(-1, 2) - 1
        self.spline = spline_matrix(self.base_points, queries)

    def compute_output_shape(self, input_shape: Shape) -> Shape:
        return (input_shape[0], *self.grid_size, input_shape[3])

    def locate(self, images: tf.Tensor, training: bool) -> Tensors:
        points = self.to_points(self.gain * self.head(self.localiser(images, training=training)))
        height, width = images.shape[1:3]
        reach = (0.5 - 0.5 / width, 0.5 - 0.5 / height) if self.align_corners else (0.5, 0.5)
        # With the spline on the left, converters do not take it for weights and round it to 8 bits.
        by_point = tf.reshape(tf.transpose(points * reach, (1, 0, 2)), (len(self.base_points), -1))
        multiply = tf.matmul if self.plain_product else exact_product
        by_pixel = tf.reshape(0.5 + multiply(self.spline, by_point), (len(self.spline), -1, 2))
        grid = tf.reshape(tf.transpose(by_pixel, (1, 0, 2)), (-1, *self.grid_size, 2))
        return {"points": points, "grid": grid}

    def sample_losses(self, details: Tensors, targets: Tensors, step: tf.Tensor) -> Tensors:
        if not self.outline_weight or "outline" not in targets:
            return {}
        along = _interpolation(targets["outline"].shape[2], self.columns, OUTLINE_MARGINS[0])
        across = _interpolation(2, self.rows, OUTLINE_MARGINS[1])
        wanted = tf.einsum("re,cp,bepd->brcd", across, along, 2 * targets["outline"] - 1)
        distance = tf.abs(details["points"] - tf.reshape(wanted, tf.shape(details["points"])))
        mean = tf.reduce_mean(distance, axis=(1, 2))
        return {"outline": self.outline_weight * targets["has_outline"] * mean}


def _interpolation(known: int, wanted: int, margin: float) -> np.ndarray:
    """`(wanted, known)` weights that respace a line's points, reaching `margin` past its ends."""
    positions = np.linspace(-margin, 1 + margin, wanted) * (known - 1)
    cells = np.clip(np.floor(positions), 0, known - 2).astype(int)
    offsets = (positions - cells)[:, None]
    return (np.eye(known)[cells] * (1 - offsets) + np.eye(known)[cells + 1] * offsets).astype(
        np.float32
    )
