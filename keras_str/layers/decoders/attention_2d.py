from typing import Any

import keras
import numpy as np
import tensorflow as tf

from keras_str.errors import ConfigError
from keras_str.layers.convolutions import CHANNELS_LAST
from keras_str.layers.decoders.alignment import DISTANCES, truncated_gaussians
from keras_str.layers.decoders.attention import AttentionDecoder
from keras_str.layers.stage import Shape, Tensors, built, decayed, register
from keras_str.layers.xla import is_compiling


@register
class Attention2DDecoder(AttentionDecoder):
    """The decoder of Yang et al. 2017, which attends to every cell of the feature map.

    A convolution of the cells' coordinates joins the features, so that it knows where it looks.

    Args:
        num_characters, max_length, units, attention_units, embedding: As for `AttentionDecoder`.
        temperature: Divides the attention's scores. Below 1 it sharpens them.
        coordinate_channels: Size of the coordinates' convolution.
        alignment: Distance from the character's box: `l1`, `l2`, `kl` or `wasserstein`.
        alignment_weight: The paper's λ2 at the start.
        half_life: Steps in which that weight halves.

    Shapes: `(batch, rows, columns, depth)` to `(batch, max_length + 1, num_characters + 1)`.
    """

    attends_to_rows = True

    def __init__(
        self,
        num_characters: int,
        max_length: int = 25,
        units: int = 256,
        attention_units: int = 256,
        embedding: int | None = None,
        temperature: float = 1.0,
        coordinate_channels: int = 128,
        alignment: str = "wasserstein",
        alignment_weight: float = 0.0,
        half_life: int | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(
            num_characters, max_length, units, attention_units, "gru", embedding, **kwargs
        )
        if alignment not in DISTANCES:
            raise ConfigError(f"alignment must be one of {list(DISTANCES)}; received {alignment!r}")
        self.temperature, self.coordinate_channels = temperature, coordinate_channels
        self.alignment, self.alignment_weight = alignment, alignment_weight
        self.half_life = half_life

    def create(self, input_shape: Shape) -> None:
        if len(input_shape) != 4 or None in input_shape[1:] or input_shape[1] < 2:
            raise ConfigError(
                "2-D attention needs a (batch, rows, columns, depth) map of at least two rows, "
                f"such as the vgg-2d encoder's; received {input_shape}"
            )
        _, self.rows, self.columns, depth = input_shape
        transform = keras.layers.Conv2D(
            self.coordinate_channels, 3, padding="same", name="coordinates", **CHANNELS_LAST
        )
        self.coordinate_transform = built(transform, 1, self.rows, self.columns, 2)
        super().create((*input_shape[:3], depth + self.coordinate_channels))

    def places(self, features: tf.Tensor) -> tf.Tensor:
        x, y = np.meshgrid(*((np.arange(n) - n / 2) / n for n in (self.columns, self.rows)))
        coordinates = self.coordinate_transform(tf.constant(np.stack([x, y], -1)[None], tf.float32))
        return tf.concat(
            [features, tf.tile(coordinates, (tf.shape(features)[0], 1, 1, 1))], axis=-1
        )

    def sample_losses(self, details: Tensors, targets: Tensors, step: tf.Tensor) -> Tensors:
        losses = super().sample_losses(details, targets, step)
        if not self.alignment_weight or "boxes" not in targets:
            return losses
        length = tf.shape(targets["boxes"])[1]
        attention, boxes = details["weights"][:, :length], targets["boxes"]
        attention = tf.reshape(attention, (-1, length, self.rows, self.columns))
        boxed = (targets["label"][:, :length] > 0) & (targets["has_boxes"][:, None] > 0)
        if is_compiling():
            distances = tf.where(boxed, self._distances(attention, boxes), 0.0)
        else:  # a CPU gains by leaving out the padding
            at = tf.where(boxed)
            found = self._distances(tf.gather_nd(attention, at), tf.gather_nd(boxes, at))
            distances = tf.scatter_nd(at, found, tf.shape(boxed, tf.int64))
        weight = decayed(self.alignment_weight, step, self.half_life)
        return {**losses, "alignment": weight * tf.reduce_sum(distances, axis=1)}

    def _distances(self, attention: tf.Tensor, boxes: tf.Tensor) -> tf.Tensor:
        wanted = truncated_gaussians(boxes, self.rows, self.columns)
        return DISTANCES[self.alignment](attention, wanted)
